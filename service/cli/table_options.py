"""Options of every command that reads a table; each fills the `TableOptions` field of its name."""

from typing import Annotated

import typer

EncodingOption = Annotated[
    str | None,
    typer.Option("--encoding", help="The file's code page, such as cp1251, if it is not found."),
]
DecimalOption = Annotated[
    str | None,
    typer.Option(
        "--decimal", help="point or comma: the decimal mark, where 1,234 reads both ways."
    ),
]
SheetOption = Annotated[
    str | None, typer.Option("--sheet", help="The workbook's sheet, by name or number.")
]
SeparatorOption = Annotated[
    str | None,
    typer.Option("--separator", help="The character between cells, or tab, if it is not found."),
]
HeaderLineOption = Annotated[
    int | None,
    typer.Option("--header-line", min=1, help="The line with the headings, if it is not found."),
]
DateOrderOption = Annotated[
    str | None,
    typer.Option("--date-order", help="dmy, mdy or ymd, where 01/02/2024 reads both ways."),
]
