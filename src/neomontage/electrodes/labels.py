"""The labels of the 10-5 system and their places in its grid. Light to import."""

# From the nasion to the inion, in steps of 5% of that arc.
ROWS = (
    *("N", "NFp", "Fp", "AFp", "AF", "AFF", "F", "FFC", "FC", "FCC", "C"),
    *("CCP", "CP", "CPP", "P", "PPO", "PO", "POO", "O", "OI", "I"),
)
HAT_COLUMN = 8  # That of T7 and T8. Columns 9 and 10 are the two rings below it.
END_ROWS = (0, 1, 2, 18, 19, 20)  # These lie along the rings, not across the head.


def _label(row: int, column: int) -> str:
    letters = ROWS[row]
    if column == 0:
        return f"{letters}z"
    if abs(column) >= HAT_COLUMN - 1:
        letters = letters.replace("C", "T")
    number = 2 * ((abs(column) + 1) // 2) - (column < 0)
    return f"{letters}{number}{'h' if column % 2 else ''}"


# Label → row and column. Columns count half steps from the midline, negative on the left.
TEN_FIVE = {
    _label(row, column): (row, column)
    for row in range(len(ROWS))
    for column in (range(-2, 3) if row in END_ROWS else range(-10, 11))
}
