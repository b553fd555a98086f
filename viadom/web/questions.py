"""The bodies of requests. These classes check them, and describe them in `/openapi.json`."""

from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import (
    BaseModel,
    ConfigDict,
    Discriminator,
    Field,
    PlainValidator,
    RootModel,
    Tag,
    field_validator,
    model_validator,
)

from viadom import Decision
from viadom.formats.orders.products import is_saved
from viadom.formats.orders.saved import Record, Way, read_decisions, read_record
from viadom.models.money import as_money

REVISION = "That of the model which the request was made for. If another is served, the answer is 409."
#: Pydantic puts these in the place of a fault, where they would mean nothing to the sender.
FILE_KINDS = _SAVED, _PRODUCT = "a saved configuration", "a product"
NO_POSTING = "The service takes no posted constraints, as their cost has no bound. Put them in the model."


def _checked_value(value: object) -> object:
    if type(value) not in (int, str):
        raise ValueError("A value is an integer or a string. A Boolean variable has the values 0 and 1.")
    return value


def _checked_amount(amount: object) -> object:
    if type(amount) not in (int, str):
        raise ValueError('Money is exact, so an amount is a string or an integer, as in "12.50" or 9000.')
    as_money(amount)
    return amount


Value = Annotated[int | str, PlainValidator(_checked_value, json_schema_input_type=int | str)]
Amount = Annotated[int | str, PlainValidator(_checked_amount, json_schema_input_type=int | str)]


class _Strict(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")


class Assignment(_Strict):
    """The variable takes this value, in place of any that an earlier decision gave it."""

    kind: Literal["assign"]
    variable: str
    value: Value

    def decision(self) -> Decision:
        return Decision("assign", self.variable, (self.value,))


class Narrowing(_Strict):
    """The variable takes none of these values (`exclude`), or one of them (`restrict`)."""

    kind: Literal["exclude", "restrict"]
    variable: str
    values: list[Value] = Field(min_length=1)

    def decision(self) -> Decision:
        return Decision(self.kind, self.variable, tuple(dict.fromkeys(self.values)))


class Budget(_Strict):
    """The product costs at most this, in place of any earlier budget."""

    kind: Literal["budget"]
    amount: Amount

    def decision(self) -> Decision:
        return Decision.budget(self.amount)


class PostedConstraint(BaseModel):
    """A saved file may hold one. It is dropped unread."""

    kind: Literal["post"]
    name: str | None = None


AnyDecision = Annotated[Assignment | Narrowing | Budget, Field(discriminator="kind")]
SavedDecision = Annotated[Assignment | Narrowing | Budget | PostedConstraint, Field(discriminator="kind")]


class Question(_Strict):
    decisions: list[AnyDecision] = Field([], description="In the order in which they were taken.")
    revision: str | None = Field(None, description=REVISION)

    @field_validator("decisions", mode="before")
    @classmethod
    def _refuse_posting(cls, entries: Any) -> Any:
        for entry in entries if isinstance(entries, list) else ():
            if isinstance(entry, dict) and entry.get("kind") == "post":
                raise ValueError(NO_POSTING)
        return entries


class DomainsQuestion(Question):
    runs: bool = Field(False, description="Give each long run of evenly spaced integers as one member.")


class ExplanationQuestion(Question):
    variable: str
    value: Value
    constraints: bool = Field(False, description="Also find a minimal set of the model's constraints.")


class RepairQuestion(Question):
    variable: str
    value: Value
    limit: int = Field(10, ge=1, le=100)


class CompletionQuestion(Question):
    near: dict[str, Value] = Field({}, description="Values to take where they fit, the first foremost.")
    defaults: bool = Field(False, description="After those, take the catalogue's defaults where they fit.")


class ForceQuestion(Question):
    decision: Assignment | Budget = Field(discriminator="kind")


class FiguresQuestion(Question):
    variables: list[str] | None = Field(None, description="Those whose values to give. By default, all.")
    timeout: float | None = Field(None, gt=0, description="Seconds, if less than the service's own limit.")


class PriceQuestion(FiguresQuestion):
    alternatives: bool = Field(False, description="Also price each alternative, as if it were swapped in.")
    over_budget: bool = Field(False, description="Also price the values that only the budget rules out.")


class TotalsQuestion(FiguresQuestion):
    variables: list[str] | None = Field(None, description="By default, all that have up to 100 values.")
    complete: Way = Field("defaults", description="As /completion or /cheapest does, with `defaults`.")


class QuoteQuestion(_Strict):
    product: dict[str, Value] = Field(description="A value for every variable.")
    revision: str = Field(description=REVISION)
    price: Amount | None = Field(None, description="If the product has another, the answer is 409.")


class SaveQuestion(Question):
    complete: Way | None = Field(None, description="How the open variables are filled in, if they are.")


class SampleQuestion(Question):
    number: int = Field(1, ge=1, le=100)
    seed: int = Field(0, ge=0, lt=2**53, description="The same seed draws the same products.")


class SavedConfiguration(BaseModel):
    """What the library's `Configurator.save` writes, and what /save adds to it."""

    format: Literal["viadom-configuration"]
    version: Literal[1, 2, 3]
    model: str = ""
    revision: str | None = Field(None, description="That of the model when it was saved.")
    price: Amount | None = Field(None, description="That of the whole product, or else the lowest.")
    currency: str = ""
    decisions: list[SavedDecision]
    complete: Way | None = Field(None, description="Only in version 3.")
    filled: dict[str, Value] = Field({}, description="The values that the completion gave.")

    def record(self) -> Record:
        return read_record(self.model_dump(exclude={"decisions"}))

    @model_validator(mode="before")
    @classmethod
    def _check_heading(cls, document: Any) -> Any:
        """The library has the clearest words for a file of another kind, or of a later version."""
        read_decisions({**document, "decisions": []} if isinstance(document, dict) else {})
        record = read_record(document)
        price = None if record.price is None else f"{Decimal(record.price):f}"
        return document | vars(record) | {"price": price}


def _kind_of_file(document: Any) -> str:
    return _PRODUCT if isinstance(document, dict) and not is_saved(document) else _SAVED


class File(RootModel[Any]):
    """A saved configuration, or a product: an object with a value for each variable."""

    root: Annotated[
        Annotated[SavedConfiguration, Tag(_SAVED)] | Annotated[dict[str, Any], Tag(_PRODUCT)],
        Discriminator(_kind_of_file),
    ]
