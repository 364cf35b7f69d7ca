"""Which column plays which role, under the names that warehouse systems give them."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from slotopt.problems.common.errors import InputError, some
from slotopt.problems.model.in_memory import Source

# Names after "|" are too general to compete: they count only when no other name is there.
_NAMES = {
    "order": "orderid orderno ordernr ordernum ordernumber orderref orderreference salesorder "
    "salesordernumber sourceordernumber invoice invoiceno invoicenumber tanum transfer picklist "
    "picklistid auftrag auftragsnummer auftragsnr bestellung bestellnummer commande pedido "
    "| vbeln delivery shipment basket transactionid name reference",
    "sku": "skuid skucode skuno skunumber item itemid itemno itemnumber itemcode stockcode matnr "
    "material materialnumber product productid productcode productnumber article articleno "
    "articlenumber artikelnummer artikelnr partno partnumber lineitemsku variantsku "
    "| internalreference code",
    "quantity": "qty pcs pieces vsolm workquantity lineitemquantity pickqty pickedqty qtypicked "
    "quantitypicked orderqty orderquantity qtyordered quantityordered menge quantite cantidad "
    "| units done anzahl",
    "date": "orderdate invoicedate pickdate qdatu createdat datetime timestamp datum "
    "auftragsdatum fecha | created createdon createddate createddatetime workcreateddatetime "
    "scheduleddate effectivedate shipdate deliverydate bdatu erdat day time",
    "batch": "batchid batchno batchnumber pickbatch tour tourid",
    "status": "orderstatus workstatus financialstatus | state",
    "cancelled": "canceled cancelledat canceledat",
    "operation": "worktype operationtype pickingtype",
    "weight_unit": "gewei weightuom",
    "volume_unit": "voleh volumeuom",
    "slot": "slotid slotname location locationid locationcode locationname bin binlocation bincode "
    "storagebin lgpla vlpla warehouselocationid picklocation lagerplatz emplacement "
    "| from sourcelocation name",
    "slots": "faces pickfaces",
    "throughput": "| picks demand",
    "zone": "storagezone temperaturezone",
    "pinned_slot": "pinnedslots pinned pin fixedslot fixedbin",
    "family": "productfamily | category productgroup",
    "weight": "weightkg unitweight gewicht brgew",
    "volume": "volumel volumelitres unitvolume volumen volum cube",
    "fragile": "isfragile",
    "levels": "allowedlevels",
    "keep_apart": "apart apartgroup",
    "blocked": "isblocked gesperrt | locked",
    "max_weight": "maxweightkg weightlimit maxload",
    "capacity": "capacityl capacitylitres maxvolume",
    "sequence": "picksequence seq sortcode sortorder",
    "aisle": "aisleid aisleno aislenumber alley alleynumber gang",
    "bay": "bayid bayno baynumber | cellule rack section",
    "level": "levelno ebene | shelf tier",
    "side": "seite",
    "x": "xm xcoord xcoordinate",
    "y": "ym ycoord ycoordinate",
    "coordinates": "coord coords xy",
    "node": "nodeid",
    "depot_distance": "distancetodepot",
    "from": "source start node1",
    "to": "target end node2",
    "length": "distance metres meters",
    "one_way": "directed",
    "other": "othersku sku2",
    "distance": "mindistance metres",
}
ROLES = tuple(_NAMES)


@dataclass(frozen=True)
class Kind:
    """A kind of table, and the roles that its columns can play."""

    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    if_clear: tuple[str, ...] = ()  # optional roles that are dropped rather than disputed


def plain(header: str) -> str:
    """A header without case, accents, spacing or a unit in brackets."""
    header = re.sub(
        r"(?<=\w)\s*[(\[](kg|g|lbs?|oz|l|ml|c?m[3³]|m|pcs|litres|liters|ea)[)\]]\s*$", "", header.casefold()
    )
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", header)))


class _Choice(NamedTuple):
    key: str  # as the user wrote it: "sku" or "items.sku"
    header: str  # empty to ignore the role


class ColumnFinder:
    """Finds the columns of one kind of table, given the headers that the user has ``chosen``.

    ``used`` collects the keys of the choices that a table has met.
    """

    def __init__(self, kind: Kind, chosen: Mapping[str, str]) -> None:
        self.kind = kind
        self.roles = kind.required + kind.optional
        self.chosen: dict[str, _Choice] = {}
        for role in self.roles:
            # A choice for this kind of table overrides one for all tables.
            for key in (role, f"{kind.name}.{role}"):
                if key in chosen:
                    self.chosen[role] = _Choice(key, chosen[key])
        self.used: set[str] = set()

    def _candidates(self, role: str, names: Sequence[str]) -> list[int]:
        """The positions of the plain headers that fit a role: the chosen one, or usual or general names."""
        taken = {plain(header) for other, (_, header) in self.chosen.items() if other != role}
        usual, _, general = _NAMES[role].partition("|")
        tiers = [{plain(role), *usual.split()} - taken, set(general.split()) - taken]
        if role in self.chosen:
            if not self.chosen[role].header:
                return []
            tiers.insert(0, {plain(self.chosen[role].header)})
        for tier in tiers:
            if found := [index for index, name in enumerate(names) if name in tier]:
                return found
        return []

    def score(self, header: Sequence[str]) -> float:
        """At least 1 for a row with every required column, and more the more it names."""
        names = [plain(cell) for cell in header]
        found = {role for role in self.roles if self._candidates(role, names)}
        required = len(found & set(self.kind.required)) / len(self.kind.required)
        # Ties go to the row with more roles, and then to one that splits into several cells.
        several_cells = 0.001 if sum(map(bool, names)) > 1 else 0.0
        return required + len(found) / 100 + several_cells

    def guesses(self, header: Sequence[str]) -> dict[str, str | None]:
        """Each role's header, for a person to correct: empty if it has none, None if several."""
        names = [plain(cell) for cell in header]
        guessed: dict[str, str | None] = {}
        for role in self.roles:
            found = self._candidates(role, names)
            if len(found) > 1:
                guessed[role] = None
            else:
                guessed[role] = header[found[0]] if found else ""
        return guessed

    def find(self, header: Sequence[str], path: Source) -> dict[str, int]:
        """The position in ``header`` of each role that it has.

        A required role with no column is an InputError that names ``path``, and so is a role with two.
        """
        names = [plain(cell) for cell in header]
        positions = {}
        for role in self.roles:
            found = self._candidates(role, names)
            if role in self.chosen:
                key, wanted = self.chosen[role]
                if exact := [index for index in found if header[index] == wanted]:
                    found = exact
                if not wanted or plain(wanted) in names:
                    self.used.add(key)
            if len(found) > 1 and role in self.kind.if_clear:
                continue
            if len(found) > 1:
                both = " and ".join(repr(header[index]) for index in found)
                raise InputError(
                    f"{path}: the columns {both} could each be the {role}. "
                    f"Choose with --column '{role}={header[found[0]]}', or rename one."
                )
            if found:
                positions[role] = found[0]
            elif role in self.kind.required:
                raise InputError(
                    f"{path}: no {role!r} column among {some(header, 12)}. "
                    f"Name it with --column {role}=HEADER."
                )
        return positions
