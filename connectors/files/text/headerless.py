"""The ends of an edge, in a text file that does not name its columns."""

from graphline.algorithm.errors import InputError

from .dialect import is_number


def assumed_ends(names: list[str], sample: list[list[str]], warnings: list[str]) -> tuple[str, str]:
    """The first two columns, unless the rows give reason to doubt that."""
    rows = [row for row in sample if len(row) == len(names)]
    filled = {name: values for name, *values in zip(names, *rows, strict=True) if any(values)}
    if len(filled) < 2:
        raise InputError(
            f"An edge needs two fields, and its lines have one, like {''.join(rows[0])!r:.80}. "
            "If they do have two, give --delimiter."
        )
    source, target, *others = filled
    if others and _are_doubtful(*filled.values()):
        raise InputError(
            f"It has no header and {len(names)} columns, {names[0]} to {names[-1]}. Name the two ends "
            "with --source-column and --target-column."
        )
    if others:
        warnings.append(
            f"There is no header, so {source} and {target} were taken as the ends, and the rest was ignored. "
            "Weights are not used. To choose other columns, give --source-column and --target-column."
        )
    return source, target


def _are_doubtful(first: list[str], second: list[str], third: list[str], *_: list[str]) -> bool:
    ends = {*first, *second} - {""}
    if not _are_numbers(third):  # a label, or the far end as in "a binds b"
        return bool(ends & set(third)) or not set(first) & set(second)
    if _counts_rows(first) and not _counts_rows(second):  # row numbers, then the ends
        return all(map(str.isdigit, third)) and len(set(second) & set(third)) > 1
    return _are_numbers(second) and not any(map(is_number, first))  # a label, then the ends


def _are_numbers(values: list[str]) -> bool:
    return all(is_number(value) for value in values if value)


def _counts_rows(values: list[str]) -> bool:
    return any(values == [str(i + start) for i in range(len(values))] for start in (0, 1))
