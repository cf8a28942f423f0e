"""What the program needs of the computer. Standard library only: main.py uses it to set up."""
