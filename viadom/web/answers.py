"""The bodies of responses, as `/openapi.json` describes them."""

from typing import Annotated

from pydantic import BaseModel, Field

from viadom.web.questions import AnyDecision, SavedDecision

Amount = Annotated[str, Field(description="Exact, as in 375 or 2959.90.", pattern=r"^-?[0-9]+(\.[0-9]+)?$")]
Count = Annotated[str, Field(description="Exact, and of any length.", pattern="^[0-9]+$")]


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


class Choice(BaseModel):
    value: int | str
    label: str
    description: str
    picture: str | None = Field(description="Its name under /pictures.")


class Option(BaseModel):
    name: str = Field(description="The name of its variable.")
    label: str
    description: str
    group: str
    default: int | str | None
    is_range: bool = Field(description="Whether its values were given as a range of numbers.")
    choices: list[Choice] = Field(description="Those values that have a label, a description or a picture.")


class Model(BaseModel):
    name: str
    revision: str = Field(description="Changes when anything else in this object does.")
    variables: list[Variable]
    features: list[Feature] = Field(description="The feature tree, root first. Empty if there is none.")
    options: list[Option] = Field(description="A catalogue's option list. Empty if there is none.")
    has_prices: bool
    currency: str = Field(description="A sign or a code, or empty if none is known.")
    budget: Amount | None = Field(description="That of any request that names none.")


class Status(BaseModel):
    is_watched: bool
    edition: str = Field(description="Changes whenever the model is read again.")
    problems: list[str] = Field(description="Why the files as last saved are not served. Empty if they are.")


class State(BaseModel):
    revision: str = Field(description="That of the model from which `domains` differ.")
    decisions: list[AnyDecision] = Field(description="Without repeats and replaced assignments.")
    domains: dict[str, list[int | str]] = Field(description="A variable left out has all its values.")
    alternatives: dict[str, list[int | str]] = Field(
        description="For each assigned variable, the values that it could take with the other decisions kept."
    )
    undecided: dict[str, list[int | str]] = Field(description="Values that the time limit left unproved.")
    is_exact: bool = Field(description="If not, domains and alternatives are supersets. Ask again to go on.")


class Explanation(BaseModel):
    decisions: list[AnyDecision] = Field(description="Empty if the model alone is the reason.")
    constraints: list[str] | None
    is_minimal: bool = Field(description="False if the time limit left it larger than it need be.")
    cheapest: Amount | None = Field(
        None, description="If a budget is a reason, the lowest price under the others."
    )


class Repairs(BaseModel):
    repairs: list[list[AnyDecision]] = Field(
        description="Minimal sets of decisions to give up, smallest first."
    )


class Part(BaseModel):
    variables: list[str] = Field(description="Those whose values add this amount. Empty for the base price.")
    amount: Amount


class Product(BaseModel):
    solution: dict[str, int | str]
    price: Amount | None = Field(None, description="Only if the model has prices.")
    parts: list[Part] | None = Field(None, description="They add up to the price.")


class Samples(BaseModel):
    samples: list[Product]


class ValueCount(BaseModel):
    value: int | str
    count: Count


class Counts(BaseModel):
    count: Count
    values: dict[str, list[ValueCount]]


class PriceRange(BaseModel):
    cheapest: Amount
    dearest: Amount = Field(description="A budget does not lower it.")
    is_exact: bool = Field(description="If not, time ran out, and every price lies between the two.")


class ValuePrices(PriceRange):
    value: int | str


class Prices(PriceRange):
    parts: list[Part] = Field(description="What the variables that have one value left add to the price.")
    values: dict[str, list[ValuePrices]]


class Dropped(BaseModel):
    decision: SavedDecision
    reason: str


class Kept(BaseModel):
    decisions: list[AnyDecision]
    dropped: list[Dropped]


class Problem(BaseModel):
    error: str = Field(description="A fixed word, for programs.")
    message: str


class Conflict(Problem):
    decision: AnyDecision | None = Field(description="It conflicts with those of the explanation.")
    explanation: Explanation
