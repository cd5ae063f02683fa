"""Params that say how to read the field sheets, and which fish an estimate is about."""

import datetime
from typing import Annotated, Any

from pydantic import Field, model_validator

from mrcap.study.schema import File, Group, OneOrMany, Positive, Text, Texts


class DataFile(Group):
    file: File = Field(description="A CSV, TSV, xls, xlsx or ods file.")
    sheet: Text | None = Field(None, description="Default: the one sheet that holds captures.")
    columns: dict[str, Any] = Field({}, description="Standard name: the file's header.")
    constants: dict[str, Text] = Field({}, description="A value for a column that the file lacks.")
    keep: dict[Text, Texts] = Field({}, description="Keep only rows with these values.")
    drop: dict[Text, Texts] = Field({}, description="Leave out rows with these values.")

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return value if isinstance(value, dict | DataFile) else {"file": value}


class TagCodes(Group):
    lost: Texts = Field([], description="Marked, but with no readable tag.")
    none: Texts = Field([], description="Unmarked.")


class Reading(Group):
    data: Annotated[list[DataFile], OneOrMany] = Field(
        [], description="A path, or a list of paths or entries."
    )
    events: dict[Text, tuple[datetime.date, datetime.date]] = Field(
        {}, description="First and last day of each event."
    )
    tag_codes: TagCodes = Field(TagCodes(), description="What words in the tag column mean.")
    species: Text | None = Field(None, description="Common name.")
    sections: Texts | None = Field(None, description="Use only the captures in these sections.")
    min_length: Annotated[float, Field(ge=0)] | None = Field(None, description="Shortest fish counted, mm.")
    max_length: Positive | None = Field(None, description="Longest fish counted, mm.")
    growth_correction: bool = Field(False, description="Shrink second-event lengths by regression.")
