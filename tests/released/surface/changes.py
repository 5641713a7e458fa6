"""What a later surface breaks of an earlier one.

A surface maps each path, such as "pipeplan > run > overrides", to its facts:

- `required`: a caller must give it, or a subclass define it. Nothing may become so.
- `offers`: types, flags, base classes or ways to pass it. More may be added.
- Any other, such as `default` or `position`, must stay as it is.
"""

STEP = " > "
ANY_KEY = "*"


def breaking_changes(old, new):
    found, gone = [], set()
    for path, before in old.items():
        parent = path.rpartition(STEP)[0]
        # A table that takes any key still takes the ones that it used to name.
        now = new.get(path, new.get(parent + STEP + ANY_KEY))
        if now is not None:
            found += [f"{path}: {change}" for change in _changed_facts(before, now)]
            continue
        gone.add(path)
        if parent not in gone:
            found.append(f"{path}: has gone")
    for path, now in new.items():
        if path not in old and now.get("required") and path.rpartition(STEP)[0] in old:
            found.append(f"{path}: is new, and required")
    return found


def _changed_facts(before, now):
    if now.get("required") and not before.get("required"):
        yield "is now required"
    for fact, was in before.items():
        if fact == "offers":
            yield from (f"no longer offers {each}" for each in _lost(was, now.get(fact, [])))
        elif fact != "required" and now.get(fact, "absent") != was:
            yield f"{fact} was {was!r}, and is {now.get(fact, 'absent')!r}"


def _lost(before, now):
    """A choice among texts, written as text:choice, may widen to any text."""
    return [each for each in before if not {each, each.partition(":")[0], "any"} & set(now)]


def flattened(tree, prefix=""):
    """From {name: (facts, children)} to a surface."""
    surface = {}
    for name, (facts, children) in tree.items():
        surface[prefix + name] = facts
        surface |= flattened(children, prefix + name + STEP)
    return surface
