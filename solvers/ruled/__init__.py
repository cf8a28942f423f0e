"""Finding layouts that obey placement rules, or the rules that allow none."""
