"""Params that name the record of past years."""

from typing import Annotated

from pydantic import Field

from mrcap.study.schema import File, Group, OneOrMany


class History(Group):
    abundance: Annotated[list[File], OneOrMany] = Field(
        [], description="Tables of past estimates, or other river-years' results.json."
    )
