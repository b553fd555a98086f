"""The bodies of responses, as `/openapi.json` describes them."""

from typing import Annotated

from pydantic import BaseModel, Field

from viadom.formats.orders.saved import Way
from viadom.web.questions import AnyDecision, SavedDecision

Amount = Annotated[str, Field(description="Exact, as in 375 or 2959.90.", pattern=r"^-?[0-9]+(\.[0-9]+)?$")]
Count = Annotated[str, Field(description="Exact, and of any length.", pattern="^[0-9]+$")]
Words = Annotated[str, Field(description="For customers: in labels, the owner's messages and the currency.")]


class Run(BaseModel):
    """Evenly spaced integers, with both ends. It is given only if `runs` are asked for."""

    first: int = Field(alias="from")
    to: int
    step: int


Values = list[int | str | Run]


class Variable(BaseModel):
    name: str
    values: Values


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
    revision: str = Field(description="Changes with the products, prices, article numbers and labels.")
    embed: list[str] = Field(description="The origins that may frame the page and call the API.")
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
    has_model: bool = Field(description="False while the files have had faults since the start.")
    warnings: list[str] = Field(description="What the reader ignored or assumed in the files as last saved.")
    changes: list[str] = Field(
        description="What the last good save did to the products and prices, in words."
    )
    is_comparing: bool = Field(description="Whether `changes` is still being worked out.")


class State(BaseModel):
    revision: str = Field(description="That of the model from which `domains` differ.")
    decisions: list[AnyDecision] = Field(description="Without repeats and replaced assignments.")
    domains: dict[str, Values] = Field(description="A variable left out has all its values.")
    alternatives: dict[str, Values] = Field(
        description="For each assigned variable, the values that it could take with the other decisions kept."
    )
    undecided: dict[str, Values] = Field(description="Values that the time limit left unproved.")
    is_exact: bool = Field(description="If not, domains and alternatives are supersets. Ask again to go on.")


class Explanation(BaseModel):
    decisions: list[AnyDecision] = Field(description="Empty if the model alone is the reason.")
    constraints: list[str] | None
    is_minimal: bool = Field(description="False if the time limit left it larger than it need be.")
    cheapest: Amount | None = Field(
        None, description="If a budget is a reason, the lowest price under the others."
    )
    messages: list[str] = Field(description="The owner's messages of the rules that are to blame.")
    words: Words


class Repairs(BaseModel):
    repairs: list[list[AnyDecision]] = Field(
        description="Minimal sets of decisions to give up, smallest first."
    )


class Part(BaseModel):
    variables: list[str] = Field(description="Those whose values add this amount. Empty for the base price.")
    amount: Amount
    label: str | None = Field(None, description="Only for a charge.")


class ListedPart(BaseModel):
    sku: str = Field(description="The article number, or empty.")
    label: str
    quantity: Amount
    amount: Amount = Field(description="For the whole quantity.")
    variables: list[str]


class Product(BaseModel):
    solution: dict[str, int | str]
    price: Amount | None = Field(None, description="Only if the model has prices.")
    parts: list[Part] | None = Field(None, description="They add up to the price.")
    parts_list: list[ListedPart] | None = Field(None, description="Its amounts add up to the price too.")


class Quote(BaseModel):
    product: dict[str, int | str]
    parts_list: list[ListedPart] = Field(description="Its amounts add up to the price.")
    price: Amount | None = Field(description="Null if the model has no prices.")
    currency: str
    revision: str


class ValueTotal(BaseModel):
    value: int | str
    price: Amount = Field(description="That of the completed product once this value is chosen.")


class Totals(BaseModel):
    price: Amount = Field(description="That of the completed product.")
    values: dict[str, list[ValueTotal]]
    is_complete: bool = Field(description="If not, time ran out, and some variables are missing.")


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
    reason: str = Field(description="For programmers.")
    subject: Words
    words: Words


class Kept(BaseModel):
    decisions: list[AnyDecision]
    dropped: list[Dropped]


class PriceChange(BaseModel):
    saved: Amount
    now: Amount
    words: Words


class Loaded(Kept):
    complete: Way | None = Field(description="How to fill in the rest, so as to have the saved product.")
    price_change: PriceChange | None


class Problem(BaseModel):
    error: str = Field(description="A fixed word, for programs.")
    message: str


class ModelChanged(Problem):
    words: Words
    revision: str = Field(description="That of the model which is served.")


class WrongPrice(Problem):
    words: Words
    price: Amount


class Conflict(Problem):
    words: Words
    decision: AnyDecision | None = Field(description="It conflicts with those of the explanation.")
    explanation: Explanation
