"""The shape of a letter's opening block, and of an office's letterhead."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from provisions.documents.format.layout_models import Wordlist
from provisions.documents.format.models import AnyKind, Document, Flag, Input, Name, Scalar, Slug, Words


class KeptColumn(Input):
    type: AnyKind = Field("text", description="The default is text.")


class LetterDocument(Document):
    """The block between two lines of --- that opens a letter."""

    title: Words = Field(description="What the office calls this letter.")
    description: Words | None = Field(None, description="When it is sent. Members do not see this.")
    calculation: Slug = Field(description="Only members who are ok in this calculation get the letter.")
    keep: dict[Name, KeptColumn] = Field({}, description="Columns of the extract that the plan itself does not read.")


class LetterheadDocument(Document):
    """What an office puts round every letter."""

    name: Words | None = Field(None, description="The office's name. The default is the plan's title.")
    address: Wordlist = Field([], description="The office's address, line by line.")
    contact: Wordlist = Field([], description="Its telephone number, email address and the like, line by line.")
    logo: Words | None = Field(None, description="A PNG or JPEG file, beside this one.")
    colour: Scalar | None = Field(None, description="Of the name and headings, as in '#1f3a5f'.")
    signatory: Wordlist = Field([], description="The lines under the signature.")
    signature: Words | None = Field(None, description="A PNG or JPEG file of the signature.")
    footer: Words | None = Field(None, description="Small print at the foot of each page.")
    paper: Literal["a4", "us-letter"] = Field("a4", description="The size of the paper.")
    preprinted: Flag = Field(False, description="The paper already has the letterhead, so its place is left empty.")
    fonts: Wordlist = Field([], description="Font files, for letters of names that the built-in font lacks.")
