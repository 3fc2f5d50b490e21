"""`location`: a logit choice of zone, among all of them or a sample for each chooser."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Literal

import numpy as np
from pydantic import Field, PositiveInt

from evaluator.choice.draws import chooser_keys
from evaluator.choice.sampling import Sampler, best_of, logsum_of
from evaluator.errors import InputError, SpecError, listing
from evaluator.expression import operations
from evaluator.expression.graph import Kind
from evaluator.expression.syntax import parse
from evaluator.expression.values import Fault, Value, derived
from evaluator.formats.settings import OneOrMore, Settings
from evaluator.located import Text
from evaluator.parallel import blocks, parallel_map
from evaluator.spec.constants import require_name
from evaluator.state.columns import Column
from evaluator.state.domain import Domain
from evaluator.state.tables import Table
from evaluator.steps.base import Case, Step
from evaluator.steps.candidates import Candidates, Logsum, LogsumSettings
from evaluator.steps.choosers import Answers, ChooserSettings, ChooserStep, column_of
from evaluator.steps.logit_model import LogitModel, read_model

MOST_DRAWS = 10_000
CELLS_IN_CACHE = 1 << 15


class SampleSettings(Settings):
    weights: dict[Text, Text] = Field(min_length=1, max_length=2)
    draws: PositiveInt | None = None
    stratum: Text | None = None
    strata: dict[Text, PositiveInt] = Field(default={}, max_length=100)

    @property
    def counts(self) -> list[int]:
        if bool(self.stratum) != bool(self.strata) or bool(self.draws) == bool(self.strata):
            fix = "Give either `draws`, or a `stratum` and the `strata` with their draws."
            raise SpecError("the size of the sample is not clear", self.location, fix=fix)
        counts = [self.draws] if self.draws else list(self.strata.values())
        if sum(counts) > MOST_DRAWS:
            fix = "Leave out `sample` to choose among all zones."
            raise SpecError(f"a sample has at most {MOST_DRAWS:,} draws", self.location, fix=fix)
        return counts


class LocationSettings(ChooserSettings):
    utilities: OneOrMore[Text]
    zones: Text | None = None
    sample: SampleSettings | None = None
    logsums: dict[Text, LogsumSettings] = {}
    keep: OneOrMore[Literal["choice", "logsum"]] = ["choice"]


class Location(ChooserStep[LocationSettings]):
    settings_type = LocationSettings

    def choose(self, cases: Sequence[Case[LocationSettings]], choosers: Sequence[Domain]) -> None:
        state, settings = cases[0].state, cases[0].settings
        zones, answers = state.zone_table(settings.zones), _Places(cases[0], choosers[0].table)
        for number, (case, rows) in enumerate(zip(cases, choosers, strict=True)):
            if len(cases) > 1:
                self.progress(number / len(cases), case.segment.label)
            model = _LocationModel(case, rows, zones, self.others)
            if not state.checking:
                model.fill(answers)
        if "choice" in settings.keep:
            declared = Column(zones.columns[zones.index or ""].kind)
            answers.put("", declared if state.checking else column_of(zones.ids, answers.places))
        if "logsum" in settings.keep:
            answers.put("logsum", Column.of(answers.logsums))


class _Places(Answers):
    def __init__(self, case: Case[LocationSettings], table: Table) -> None:
        super().__init__(case, table)
        self.places = np.full(self.count, -1, np.int32)
        self.logsums = np.full(self.count, np.nan)


class _LocationModel:
    """One segment's choice. Zones are taken in the order of their ids, whatever the table's."""

    def __init__(
        self, case: Case[LocationSettings], choosers: Domain, zones: Table, steps: dict[str, Step]
    ) -> None:
        settings = case.settings
        self.case, self.choosers, self.zones = case, choosers, zones
        self.by_id = np.argsort(zones.ids, kind="stable")
        width = sum(settings.sample.counts) if settings.sample else zones.length or 1
        self.rows = rows = Candidates(choosers, zones, width)
        self.logsums = {n: Logsum(rows, each, steps) for n, each in settings.logsums.items()}
        for name in self.logsums:
            require_name(name, "a logsum")
        named = rows.with_names(rows.names | {n: each.value for n, each in self.logsums.items()})
        self.model = LogitModel(case, named, read_model(case, {Text("the zone"): {}}))
        self.sampler, self.anchors = (
            self._sampler(settings.sample) if settings.sample else (None, None)
        )
        self.factors, self.utilities = np.ones(rows.places.shape), np.zeros(rows.places.shape)

    def _sampler(self, settings: SampleSettings) -> tuple[Sampler | None, np.ndarray | None]:
        rows, pairs = self.choosers, self.choosers.pairs(self.zones)
        anchors = rows.columns([rows.position_in(self.zones, zone) for zone in settings.weights])
        values = [pairs.amount(text, "a sampling weight") for text in settings.weights.values()]
        stratum = _stratum(pairs, settings)
        if rows.state.checking:
            return None, None

        def matrix(value: Value, dtype: type) -> np.ndarray:
            cells = pairs.arrays([value], dtype)[0].reshape(len(self.by_id), -1)
            return cells.take(self.by_id, axis=1)

        weights = [matrix(value, np.float32) for value in values]
        first, second, *_ = *weights, np.ones((1, len(self.by_id)), np.float32)
        strata = matrix(stratum, np.int8) if stratum else np.zeros((1, 1), np.int8)
        ends = [*(column.values for column in anchors), np.zeros(rows.length or 0, np.int64)]
        sampler = Sampler(first, second, strata, np.array(settings.counts, float))
        return sampler, np.stack(ends[:2], axis=1)

    def fill(self, answers: _Places) -> None:
        rows, seed, positions = self.rows, answers.state.seed, self.choosers.positions
        # Choosers from one zone share their sampling weights, and read the same rows of skims.
        order = (
            np.arange(len(positions)) if self.anchors is None else np.lexsort(self.anchors.T[::-1])
        )
        keys = chooser_keys(rows.table.ids[positions], seed, answers.stream)
        zone_keys = chooser_keys(self.zones.ids, 0, "zone")
        for batch in blocks(len(order), rows.batch):
            at = order[batch]
            rows.choosers[: len(at)] = positions[at]
            parts = blocks(len(at), max(1, CELLS_IN_CACHE // rows.width))
            parallel_map(partial(self._sample, at, keys), parts)
            self._evaluate(slice(0, len(at) * rows.width))
            parallel_map(partial(self._pick, keys[at], zone_keys, answers), parts)

    def _sample(self, batch: np.ndarray, keys: np.ndarray, part: slice) -> None:
        at, places = batch[part], self.rows.places[part]
        if self.sampler is None or self.anchors is None:
            places[:] = self.by_id
            return
        self.sampler.fill(self.anchors[at], keys[at], places, self.factors[part])
        places[:] = self.by_id[places]
        if (empty := self.factors[part, 0] == 0).any():
            who = self._chooser(part.start + int(empty.argmax()))
            fix = "Give some zone a weight above 0, or leave these choosers out."
            place = self.case.settings.at("sample")
            raise InputError(f"every zone has a sampling weight of 0 for {who}", place, fix=fix)

    def _evaluate(self, cells: slice) -> None:
        for logsum in self.logsums.values():
            logsum.fill(cells)

        def keep(rows: slice, block: np.ndarray) -> None:
            utilities = block[0, : rows.stop - rows.start]
            if not (sound := utilities < np.inf).all():
                raise self.model.error_at(rows.start + int(sound.argmin()))
            self.utilities.reshape(-1)[rows] = utilities

        self.model.domain.scan(self.model.nodes, (), keep, cells)

    def _pick(self, keys: np.ndarray, zone_keys: np.ndarray, answers: _Places, part: slice) -> None:
        at, places, keep = self.rows.choosers[part], self.rows.places[part], self.case.settings.keep
        with np.errstate(divide="ignore"):
            utilities = self.utilities[part] + np.log(self.factors[part])
        if (stuck := utilities.max(axis=1) == -np.inf).any():
            who = self._chooser(part.start + int(stuck.argmax()))
            fix = "Give unavailable zones a sampling weight of 0, or leave these choosers out."
            message = f"no zone that {self.case.label} considers is available for {who}"
            raise InputError(message, self.case.settings.at("utilities"), fix=fix)
        answers.chose[at] = True
        if "choice" in keep:
            answers.places[at] = places[
                np.arange(len(at)), best_of(utilities, keys[part], zone_keys[places])
            ]
        if "logsum" in keep:
            answers.logsums[at] = logsum_of(utilities)

    def _chooser(self, number: int) -> str:
        return self.rows.table.describe(int(self.rows.choosers[number]))


def _stratum(pairs: Domain, settings: SampleSettings) -> Value | None:
    """The number of each pair's stratum. A pair that is in none is an error."""
    if settings.stratum is None:
        return None
    graph, value = pairs.graph, pairs.value(settings.stratum)
    number = graph.constant(-1)
    for position, name in enumerate(settings.strata):
        named = pairs.value(name.derive(repr(str(name))) if value.kind is Kind.TEXT else name)
        inside = operations.compare(graph, "eq", value, named)
        number = graph.where(inside.node, graph.constant(position), number)
    outside = graph.apply("lt", Kind.BOOL, number, graph.constant(0))
    fix = f"Add it to `strata`, which has {listing(settings.strata)}."
    fault = Fault(outside, "there is no stratum {}", fix, (value,), parse(settings.stratum))
    return derived(number, value, fault=fault)
