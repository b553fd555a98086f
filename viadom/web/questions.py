"""The bodies of requests. These classes check them, and describe them in `/openapi.json`."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, PlainValidator, field_validator, model_validator

from viadom import Decision
from viadom.formats.orders.saved import read_decisions
from viadom.models.money import as_money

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

    @field_validator("decisions", mode="before")
    @classmethod
    def _refuse_posting(cls, entries: Any) -> Any:
        for entry in entries if isinstance(entries, list) else ():
            if isinstance(entry, dict) and entry.get("kind") == "post":
                raise ValueError(NO_POSTING)
        return entries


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


class ForceQuestion(Question):
    decision: Assignment | Budget = Field(discriminator="kind")


class FiguresQuestion(Question):
    variables: list[str] | None = Field(None, description="Those whose values to give. By default, all.")
    timeout: float | None = Field(None, gt=0, description="Seconds, if less than the service's own limit.")


class PriceQuestion(FiguresQuestion):
    alternatives: bool = Field(False, description="Also price each alternative, as if it were swapped in.")
    over_budget: bool = Field(False, description="Also price the values that only the budget rules out.")


class SampleQuestion(Question):
    number: int = Field(1, ge=1, le=100)
    seed: int = Field(0, ge=0, lt=2**53, description="The same seed draws the same products.")


class SavedConfiguration(BaseModel):
    """What the library's `Configurator.save` writes."""

    format: Literal["viadom-configuration"]
    version: Literal[1, 2]
    model: str = ""
    decisions: list[SavedDecision]

    @model_validator(mode="before")
    @classmethod
    def _check_heading(cls, document: Any) -> Any:
        """The library has the clearest words for a file of another kind, or of a later version."""
        read_decisions({**document, "decisions": []} if isinstance(document, dict) else {})
        return document
