"""The one reader of users' tables: it finds the profile and the columns, and keeps the rows that count."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import polars as pl

from slotopt.problems.common.errors import InputError, some, unknown
from slotopt.problems.io.columns.finder import ColumnFinder, Findings
from slotopt.problems.io.columns.hints import by_likeness, other_column, refuse_unclear_columns
from slotopt.problems.io.columns.joining import joined, warn_of_merged_names
from slotopt.problems.io.doubts.doubt import Doubt
from slotopt.problems.io.doubts.profile_fit import foreign_code_doubts, missing_header_doubts
from slotopt.problems.io.profiles.applying import (
    Companions,
    leave_out_by_rules,
    state_units,
    translate_values,
)
from slotopt.problems.io.profiles.catalogue import Catalogue
from slotopt.problems.io.profiles.profile import Profile
from slotopt.problems.io.profiles.sku_codes import SkuCodes
from slotopt.problems.io.rows.continuation import continue_orders
from slotopt.problems.io.rows.filters import RowFilters
from slotopt.problems.io.rows.placeholders import blank_placeholders
from slotopt.problems.io.tables.clutter import data_rows
from slotopt.problems.io.tables.grid import read_grid
from slotopt.problems.io.tables.roles import ROLES, Kind
from slotopt.problems.io.tables.table import UNUSED, EmptyTableError, Table, may_be_escaped, unescaped
from slotopt.problems.io.tables.text_grid import Grid
from slotopt.problems.model.in_memory import Source, each_source, short_name
from slotopt.problems.model.read_log import FileLog, ReadLog
from slotopt.problems.model.settings import ProblemSettings

_MOVEMENT = "movement"  # in a profile: the name for a column of movement types


@dataclass
class TableReader:
    """Reads the tables of one problem, and records what it understood."""

    settings: ProblemSettings = field(default_factory=ProblemSettings)
    read_log: ReadLog = field(default_factory=ReadLog)
    reserve_locations: set[str] = field(default_factory=set)  # that any table has marked, by name
    reserve_clues: list[str] = field(default_factory=list)  # warnings, for when none is marked
    ordered_skus: pl.Series | None = None  # once the orders are read
    companions: Companions = field(default_factory=Companions)
    _used_columns: set[str] = field(default_factory=set)
    _doubted: set[tuple[str, str]] = field(default_factory=set)
    _sku_codes: SkuCodes = field(default_factory=SkuCodes)

    @classmethod
    def for_plans(cls, settings: ProblemSettings, read_log: ReadLog) -> "TableReader":
        """A reader of assignments for a problem that was read with these settings and this log."""
        unfiltered = settings.model_copy(update={"include_rows": (), "exclude_rows": ()})
        return cls(unfiltered, _sku_codes=SkuCodes(read_log.sku_pattern))

    @cached_property
    def _catalogue(self) -> Catalogue:
        return Catalogue(self.settings)

    @cached_property
    def _filters(self) -> RowFilters:
        return RowFilters(self.settings)

    def doubt(self, doubts: Iterable[Doubt]) -> None:
        """Warn of each doubt that the user has not accepted, and that no other file has raised."""
        for doubt in doubts:
            if doubt.topic not in self.settings.accept and (doubt.topic, doubt.about) not in self._doubted:
                self._doubted.add((doubt.topic, doubt.about))
                self.read_log.doubt(doubt.text)

    def survey(self, path: Source, kind: Kind) -> tuple[Grid, Profile | None, Findings]:
        """A table's cells, its profile if it has one, and its columns. Unclear columns are no error yet."""
        finder = ColumnFinder(kind, self.settings.column, self.settings.reads_as_first_release)

        def score(row: Sequence[str]) -> float:
            own = finder.score(row)
            return max(own, 1) + 0.5 if self._catalogue.knows(kind.name, row) else own

        grid = read_grid(path, score, self.settings)
        profile = self._catalogue.profile_for(kind.name, grid)
        # In a stock list, a date would make it look like a pick history.
        infers = kind.name != "current" or path in each_source(self.settings.orders)
        findings = finder.find(grid, profile, infers)
        findings.ordered_skus = self.ordered_skus
        return grid, profile, findings

    def read(self, path: Source, kind: Kind) -> Table:
        """Read a table of this kind: find its columns, drop rows that do not count, and log both."""
        grid, profile, findings = self.survey(path, kind)
        self._refuse_another_kind(path, kind, grid, findings)
        refuse_unclear_columns(findings, kind, path)
        self._used_columns |= findings.met_choices
        table = self._table(path, kind, grid, findings)
        if profile:
            self._note_profile(table, profile)
        if self.settings.reads_as_first_release:
            self._warn_of_old_reading(table, grid)
        self.doubt(
            Doubt("quotes", f"{text} To confirm that, add --accept quotes.", text) for text in grid.doubts
        )
        spoken_for = self._choose_rows(table, grid, profile, findings)
        _set_aside_unused(table, findings, spoken_for)
        if profile:
            state_units(table, profile)
        self._sku_codes.cut_out(table, profile)
        self.read_log.sku_pattern = self._sku_codes.pattern
        self.read_log.is_corrected |= _may_differ_from_first_release(table, grid, findings)
        for role in kind.extras:
            table.warn_if_disputed(role)
        return table

    def _refuse_another_kind(self, path: Source, kind: Kind, grid: Grid, findings: Findings) -> None:
        """Files are easily given to the wrong flag."""
        if kind.name != "orders" or "order" in findings.positions or "order" in findings.disputed:
            return
        if self._catalogue.profile_for(kind.name, grid) or other_column(findings, "order"):
            return
        for other in ("items", "current", "slots"):
            if profile := self._catalogue.profile_for(other, grid):
                raise InputError(
                    f"{path}: no 'order' column, and its headers are those of {profile.name}. Give it to "
                    f"--{other}, or name the order with --column order=HEADER."
                )

    def _table(self, path: Source, kind: Kind, grid: Grid, findings: Findings) -> Table:
        """The data rows. For now the frame has every column by its position, beside those by role."""
        headers = {role: findings.header(role) for role in findings.positions}
        log = FileLog(kind.name, short_name(path), grid.form, grid.cells.height, headers, Counter())
        log.ignored = [column.header for column in findings.free() if column.header]
        self.read_log.files.append(log)
        first = {role: positions[0] for role, positions in findings.positions.items()}
        cells = data_rows(grid, [first[role] for role in kind.required], first.get("sku"), log.left_out)
        if cells.is_empty():
            raise EmptyTableError(
                f"{path}: the table is empty below its header ({grid.form}). Export it again."
            )
        parts = {role: [pl.col(str(k)) for k in positions] for role, positions in findings.positions.items()}
        read = (cells[str(k)] for positions in findings.positions.values() for k in positions)
        if grid.separator and any(map(may_be_escaped, read)):
            parts = {role: list(map(unescaped, each)) for role, each in parts.items()}
        frame = cells.with_columns(joined(role, each).alias(role) for role, each in parts.items())
        table = Table(path, frame, log, self.settings, grid.separator, kind, self.read_log.doubt)
        table.disputed = {role: [c.header for c in by_likeness(findings, role)] for role in findings.disputed}
        table.inferred = findings.inferred
        table.other_column = partial(other_column, findings)
        table.sign = "negative" if findings.is_negated else "positive"
        for role, each in parts.items():
            warn_of_merged_names(table, role, each)
        return table

    def _note_profile(self, table: Table, profile: Profile) -> None:
        table.read_log.profile = profile.name
        table.date_order = profile.date_order
        if table.sign == "positive":
            table.sign = profile.sign
        if profile.warning:
            self.doubt([Doubt("movements", f"{short_name(table.path)}: {profile.warning}", profile.name)])

    def _warn_of_old_reading(self, table: Table, grid: Grid) -> None:
        if table.kind.optional and (
            profile := Catalogue(ProblemSettings()).profile_for(table.kind.name, grid)
        ):
            table.warn(
                f"{short_name(table.path)} is read as slotopt 0.1.0 read it, so that what was stored then "
                f"still fits. That release did not know {profile.name}. To read it by that profile, add "
                "--system auto."
            )

    def _choose_rows(self, table: Table, grid: Grid, profile: Profile | None, findings: Findings) -> set[int]:
        """Fill in continuation rows, and apply filters and rules. Returns the columns accounted for."""
        filtered = self._filters.columns_in(table, grid.header, findings.positions)
        ruled = _ruled_columns(table, grid, profile) if profile else {}
        # An order of NULL must not look like a continuation row, so its turn comes after.
        self._blank(table, [role for role in findings.positions if role != "order"])
        if table.has("order"):
            continue_orders(
                table, bool(profile and profile.continuation_rows), [*filtered.values(), *ruled.values()]
            )
            self._blank(table, ["order"])
        if profile:
            translate_values(table, profile)
        self._filters.apply(table, filtered, self.read_log.warn)
        if table.kind.name == "slots" and filtered and not table.is_of_orders:
            self._close_filtered_slots(table, grid, findings)
        spoken_for = {int(name) for name in table.settled if name.isdigit()}
        if profile is None:
            return spoken_for
        is_own = profile in self._catalogue.own
        self.doubt(
            [
                *foreign_code_doubts(table, profile, ruled),
                *missing_header_doubts(table, profile, grid, is_own),
            ]
        )
        has_named_the_picks = leave_out_by_rules(table, profile, ruled, self.companions)
        # Sites add movement types of their own, which a rule against the known ones lets through.
        accounted_for = profile.accounted_for(grid.header)
        if not has_named_the_picks:
            for name in ruled if is_own and not profile.based_on else [_MOVEMENT]:
                accounted_for -= set(profile.positions(name, grid))
        return spoken_for | accounted_for

    def _blank(self, table: Table, roles: list[str]) -> None:
        if not self.settings.reads_as_first_release:
            self.read_log.is_corrected |= blank_placeholders(table, roles)

    def _close_filtered_slots(self, table: Table, grid: Grid, findings: Findings) -> None:
        """A slot that a filter leaves out is no pick face, so stock in it is left out too."""
        names = joined("slot", [pl.col(str(index)) for index in findings.positions["slot"]])
        self.reserve_locations |= set(grid.cells.select(names).to_series()) - {"", *table.text("slot")}

    def refuse_unused_columns(self, among: Mapping[str, str] | None = None) -> None:
        """Once all tables are read, raise an InputError for any --column, or any of these, that none used."""
        for key, header in (among or self.settings.column).items():
            if (role := key.rpartition(".")[2]) not in ROLES:
                raise unknown("--column role", role, ROLES)
            if key not in self._used_columns:
                raise InputError(
                    f"--column {key}={header}: no file with that role has a column {header!r}. "
                    "Check its spelling."
                )

    def check_all_was_used(self) -> None:
        """Once all tables are read: refuse a --column or filter that none met, and note an idle profile."""
        self.refuse_unused_columns()
        self._filters.refuse_unmet()
        own = self._catalogue.own
        if own and not {profile.name for profile in own} & {file.profile for file in self.read_log.files}:
            wanted = [" or ".join(each) for each in own[0].headers]
            self.read_log.doubt(
                f"No file fits the profile {own[0].name!r}, so it is not used. It needs the headers "
                f"{some(wanted, 12)}, in one of the tables {', '.join(own[0].tables)}."
            )


def _may_differ_from_first_release(table: Table, grid: Grid, findings: Findings) -> bool:
    """Whether the table was read by any means that release 0.1.0 lacked."""
    has_other_columns = findings.inferred or findings.objections.keys() - {"status"}
    return bool(
        table.read_log.profile or has_other_columns or table.has("operation") or grid.has_stray_quotes
    )


def _ruled_columns(table: Table, grid: Grid, profile: Profile) -> dict[str, str]:
    """The frame's column for each name that a profile's rules look at, where it is there."""
    columns = {}
    for name in {name for rule in profile.leave_out for name in rule.columns}:
        if name in table.read_log.columns:
            columns[name] = name
        elif not table.is_chosen(name) and (positions := profile.positions(name, grid)):
            columns[name] = str(positions[0])
    return columns


def _set_aside_unused(table: Table, findings: Findings, spoken_for: set[int]) -> None:
    """Leave only the roles in the frame, and keep the columns that nothing accounts for as ``unused``."""
    free = findings.free()
    spoken_for = spoken_for.union(*findings.disputed.values())
    unused = {
        UNUSED + column.header: pl.col(str(index))
        for index, column in enumerate(findings.columns)
        if column.header and column in free and index not in spoken_for
    }
    table.unused = table.frame.select("row", **unused)
    table.frame = table.frame.select("row", *findings.positions)
