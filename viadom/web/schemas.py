"""The bodies of requests and responses. They check the requests, and make up `/openapi.json`."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, PlainValidator, field_validator, model_validator

from viadom import Decision
from viadom.interactive import storage

NO_POSTING = "The service takes no posted constraints, as their cost has no bound. Put them in the model."


def _checked_value(value: object) -> object:
    if type(value) not in (int, str):
        raise ValueError("A value is an integer or a string. A Boolean variable has the values 0 and 1.")
    return value


Value = Annotated[int | str, PlainValidator(_checked_value, json_schema_input_type=int | str)]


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


class PostedConstraint(BaseModel):
    """A saved file may hold one. It is dropped unread."""

    kind: Literal["post"]
    name: str | None = None


Choice = Annotated[Assignment | Narrowing, Field(discriminator="kind")]
SavedChoice = Annotated[Assignment | Narrowing | PostedConstraint, Field(discriminator="kind")]


class Question(_Strict):
    decisions: list[Choice] = Field([], description="In the order in which they were taken.")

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


class SavedConfiguration(BaseModel):
    """What the library's `Configurator.save` writes."""

    format: Literal["viadom-configuration"]
    version: Literal[1]
    model: str = ""
    decisions: list[SavedChoice]

    @model_validator(mode="before")
    @classmethod
    def _check_heading(cls, document: Any) -> Any:
        """The library has the clearest words for a file of another kind, or of a later version."""
        storage.read_decisions({**document, "decisions": []} if isinstance(document, dict) else {})
        return document


class Variable(BaseModel):
    name: str
    values: list[int | str]


class FeatureGroup(BaseModel):
    kind: str = Field(description="mandatory, optional, or, alternative, or a cardinality such as [1..3].")
    features: list[str]


class Feature(BaseModel):
    name: str = Field(description="The name of its 0/1 variable.")
    abstract: bool
    groups: list[FeatureGroup]


class Model(BaseModel):
    name: str
    revision: str = Field(description="Changes when anything else in this object does.")
    variables: list[Variable]
    features: list[Feature] = Field(description="The feature tree, root first. Empty if there is none.")


class State(BaseModel):
    revision: str = Field(description="That of the model from which `domains` differ.")
    decisions: list[Choice] = Field(description="Without repeats and replaced assignments.")
    domains: dict[str, list[int | str]] = Field(description="A variable left out has all its values.")
    alternatives: dict[str, list[int | str]] = Field(
        description="For each assigned variable, the values that it could take with the other decisions kept."
    )
    undecided: dict[str, list[int | str]] = Field(description="Values that the time limit left unproved.")
    is_exact: bool = Field(description="If not, domains and alternatives are supersets. Ask again to go on.")


class Explanation(BaseModel):
    decisions: list[Choice] = Field(description="Empty if the model alone is the reason.")
    constraints: list[str] | None
    is_minimal: bool = Field(description="False if the time limit left it larger than it need be.")


class Repairs(BaseModel):
    repairs: list[list[Choice]] = Field(description="Minimal sets of decisions to give up, smallest first.")


class Completion(BaseModel):
    solution: dict[str, int | str]


class Dropped(BaseModel):
    decision: SavedChoice
    reason: str


class Loaded(BaseModel):
    decisions: list[Choice]
    dropped: list[Dropped]


class Problem(BaseModel):
    error: str = Field(description="A fixed word, for programs.")
    message: str


class Conflict(Problem):
    decision: Choice | None = Field(description="It conflicts with those of the explanation.")
    explanation: Explanation
