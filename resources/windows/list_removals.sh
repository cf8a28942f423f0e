# Prints NSIS commands that remove the files which are in the folder $1, and Python's bytecode.
# Each file goes by its name, and a folder only if it is empty, since a project may be anywhere.
find "$1" -depth -mindepth 1 -name __pycache__ -o -name '*.pyc' \
    -o -type f -printf 'Delete "$INSTDIR/%P"\n' \
    -o -printf 'RMDir |r "$INSTDIR/%P/__pycache__"\nRMDir "$INSTDIR/%P"\n' | tr '/|' '\\/'
