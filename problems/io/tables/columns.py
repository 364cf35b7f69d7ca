"""Which column plays which role, under the names that warehouse systems give them."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, product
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
    "picks": "pickcount picklines orderlines lines expectedpicks forecastpicks | orders hits throughput",
    "units": "quantity qty pieces pcs expectedunits forecastunits forecastqty forecastquantity menge",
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

#: The centimetres in each unit of length.
CENTIMETRES = {"cm": 1.0, "mm": 0.1, "m": 100.0, "in": 2.54, "inch": 2.54, "inches": 2.54, "ft": 30.48}
_DIMENSIONS = {
    "length": "length laeng lange laenge",
    "width": "width breit breite",
    "height": "height hoehe hohe",
    "depth": "depth tiefe",
}


def _dimension_names(*owners: str) -> dict[str, str]:
    """Each dimension's names, such as caselength and lengthmm: first after an owner, and then alone."""

    def spelt(prefixes: Sequence[str], words: str) -> str:
        return " ".join(map("".join, product(prefixes, words.split(), ("", *CENTIMETRES))))

    return {
        role: f"{spelt(owners, words)} | {spelt(('',), words)} | {spelt(('gross', 'max'), words)}"
        for role, words in _DIMENSIONS.items()
    }


_DIMENSION_UNIT = "dimensionunit dimensionsunit dimensionuom dimunit dimuom lengthunit lengthuom meabm"
_USAGE = (
    "usage slotusage locationusage binusage locationuse pickreserve pickorreserve "
    "| pickable ispickable ispickface ispicklocation ispickinglocation allowpick allowpicking "
    "| isreserve isreservelocation isbulk"
)
_LOCATION_TYPE = "locationtype bintype bintypecode storagebintype lptyp"
_STORAGE_TYPE = "storagetype lgtyp locationprofile locationprofileid"
# The names of each kind's extra roles. Those before a "|" hide those after it.
_EXTRA_NAMES = {
    "items": _dimension_names("case", "carton", "box")
    | {
        "dimension_unit": _DIMENSION_UNIT,
        "case_units": "caseunits casepack casepackqty caseqty casequantity unitspercase qtypercase "
        "piecespercase eachespercase unitspercarton qtypercarton cartonqty | packqty unitsperbox",
        "slot_type": "slottype slottypes allowedslottypes",
        "description": "description | itemdescription skudescription productdescription materialdescription "
        "maktx bezeichnung | itemname productname | name title",
        "status": "status | itemstatus skustatus productstatus materialstatus lifecyclestatus mstae",
        "discontinued": "discontinued isdiscontinued | obsolete isobsolete delisted isdelisted",
    },
    "slots": _dimension_names("slot", "bin", "location")
    | {
        "dimension_unit": _DIMENSION_UNIT,
        "usage": _USAGE,
        "type": f"type slottype | {_LOCATION_TYPE} | {_STORAGE_TYPE}",
    },
    "current": {
        "on_hand": "onhand qtyonhand quantityonhand onhandqty onhandquantity stock stockqty gesme "
        "physicalinventory inventoriedquantity bestand | available availablestock verme",
        "usage": _USAGE,
        "type": f"slottype {_LOCATION_TYPE} | {_STORAGE_TYPE} | type",
    },
}
ROLES = tuple(dict.fromkeys(chain(_NAMES, *_EXTRA_NAMES.values())))


@dataclass(frozen=True)
class Kind:
    """A kind of table, and the roles that its columns can play."""

    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    if_clear: tuple[str, ...] = ()  # optional roles that are dropped rather than disputed

    @property
    def extras(self) -> tuple[str, ...]:
        """Further optional roles, under names that an export may well use for something else.

        They never take another role's column, and two candidates for one are a warning.
        """
        return tuple(_EXTRA_NAMES.get(self.name, ())) if self.optional else ()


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

    ``used`` collects the keys of the choices that a table has met, and ``disputed`` the headers of each
    role that was dropped for having several.
    """

    def __init__(self, kind: Kind, chosen: Mapping[str, str]) -> None:
        self.kind = kind
        self.roles = kind.required + kind.optional + kind.extras
        self.chosen: dict[str, _Choice] = {}
        for role in self.roles:
            # A choice for this kind of table overrides one for all tables.
            for key in (role, f"{kind.name}.{role}"):
                if key in chosen:
                    self.chosen[role] = _Choice(key, chosen[key])
        self._tiers = {role: self._tiers_of(role) for role in self.roles}
        self.used: set[str] = set()
        self.disputed: dict[str, list[str]] = {}

    def _usual_names(self, role: str) -> list[str]:
        """A role's names in tiers, the likeliest first."""
        if role in self.kind.extras:
            return _EXTRA_NAMES[self.kind.name][role].split("|")
        return f"{plain(role)} {_NAMES[role]}".split("|")

    def _tiers_of(self, role: str) -> list[set[str]]:
        """The plain headers that fit a role: the chosen one, and then the usual and the general names."""
        taken = {plain(header) for other, (_, header) in self.chosen.items() if other != role}
        tiers = [set(tier.split()) - taken for tier in self._usual_names(role)]
        if role not in self.chosen:
            return tiers
        return [{plain(self.chosen[role].header)}, *tiers] if self.chosen[role].header else []

    def _candidates(self, role: str, names: Sequence[str]) -> list[int]:
        """The positions of the plain headers that fit a role best."""
        for tier in self._tiers[role]:
            if found := [index for index, name in enumerate(names) if name in tier]:
                return found
        return []

    def score(self, header: Sequence[str]) -> float:
        """At least 1 for a row with every required column, and more the more it names."""
        names = [plain(cell) for cell in header]
        found = {
            role for role, tiers in self._tiers.items() if any(not tier.isdisjoint(names) for tier in tiers)
        }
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
                guessed[role] = "" if role in self.kind.extras else None
            else:
                guessed[role] = header[found[0]] if found else ""
        return guessed

    def find(self, header: Sequence[str], path: Source) -> dict[str, int]:
        """The position in ``header`` of each role that it has.

        A required role with no column is an InputError that names ``path``, and so is a role with two.
        """
        names = [plain(cell) for cell in header]
        positions: dict[str, int] = {}
        for role in self.roles:
            found = self._candidates(role, names)
            if role in self.chosen:
                key, wanted = self.chosen[role]
                if exact := [index for index in found if header[index] == wanted]:
                    found = exact
                if not wanted or plain(wanted) in names:
                    self.used.add(key)
            elif role in self.kind.extras:
                found = [index for index in found if index not in positions.values()]
            if len(found) > 1 and role in self.kind.if_clear + self.kind.extras:
                self.disputed[role] = [header[index] for index in found]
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
