"""What a column's heading says about it, so that an id or a quantity never becomes a machine."""

import re
import unicodedata
from enum import Enum


class Role(Enum):
    MACHINE = "a machine"
    UNKNOWN = "not known"
    DOUBTFUL = "a machine or something else"
    ID = "an id"
    QUANTITY = "a quantity"
    DATE = "a date"
    DETAIL = "not a processing time"
    TOTAL = "a total"


def _words(by_role: dict[Role, str]) -> dict[str, Role]:
    return {word: role for role, words in by_role.items() for word in words.split()}


# These settle a heading that ends in them, even "Drawing no" and "Shipping date".
_FIRM = _words(
    {
        Role.ID: "id no nr num number numero nummer code codigo sku ref reference index idx flag "
        "name nom nombre key serial seq sequence pos position rank lfd unnamed",
        Role.QUANTITY: "qty quantity quantities pcs pieces amount count menge anzahl stuck "
        "stueck stk stuckzahl losgrosse quantite qte cantidad quantita quantidade aantal antal "
        "ilosc количество кол 数量",
        Role.DATE: "due duedate dd deadline date dates datum termin fallig faellig echeance "
        "by dj delai fecha entrega vencimiento scadenza prazo срок дата 交期 日期 納期",
        Role.DETAIL: "priority prio prioritat priorite prioridad cost costs price preis kosten "
        "prix precio revenue profit margin penalty tardiness lateness slack comment comments "
        "note notes remark remarks status description bemerkung",
        Role.TOTAL: "total totals subtotal sum summe gesamt gesamtzeit gesamtdauer insgesamt "
        "zwischensumme totale totaal totaux suma somme soma summa razem average avg mean median "
        "mittelwert durchschnitt moyenne promedio makespan итого всего сумма \u03c3 合计 总计 合計",
    }
)
# These also occur in machines' names: "Finished product saw", "Order picking".
_LOOSE = _words(
    {
        Role.ID: "job jobs order orders batch lot item part product article task row wo po mo "
        "ticket workorder project model auftrag charge artikel produkt teil commande ordre "
        "produit pedido orden lote trabajo producto ordine lotto заказ номер 订单 工件 编号 序号",
        Role.QUANTITY: "units volume demand size stock pallets boxes ordered required needed "
        "lotsize batchsize copies",
        Role.DATE: "release ready arrival delivery week wk kw day month year start end eta "
        "promised target",
        Role.DETAIL: "weight kg length width height thickness diameter value customer client "
        "kunde gewicht family group type class category shift rate speed capacity temperature "
        "utilisation utilization efficiency operators workers colour color grade lead leadtime",
    }
)
_ENDINGS = {
    "nummer": Role.ID,
    "menge": Role.QUANTITY,
    "termin": Role.DATE,
    "datum": Role.DATE,
    "summe": Role.TOTAL,
}
# Joined to a firm word: "jobid", "orderqty".
_STARTS = ("job", "order", "batch", "lot", "item", "part", "product", "ship", "release")
_MACHINE = re.compile(
    r"m|mc|op|ws|wc|\w{3,}ing|\w*machines?|\w*maschine|maquina|macchina|station|stage|step"
    r"|operation|process|cell|saw|cut|cutter|press|mill|lathe|drill|oven|furnace|kiln|weld|paint"
    r"|pack|packer|wash|washer|mix|mixer|dry|dryer|grind|polish|bend|print|printer|assembly|test"
    r"|check|inspect|inspection|prep|cnc|laser|robot|qc|qa"
)
_UNIT = re.compile(r"s|secs?|seconds|mins?|minutes|h|hrs?|hours|days|time|times|duration|in|of|per")
_NO_MACHINE_ALONE = re.compile(r"(?i)(line|plant|site|machine|operation)$|(days|weeks)\b")
_SETUP = re.compile(r"setup|changeover|ruest|rustz|rusten")
_BRACKETS = re.compile(r"[(\[][^)\]]*[)\]]")


def role_of(heading: str) -> Role:
    if heading.strip().lower() in ("#", "№", "n°", "nº"):
        return Role.ID
    if _NO_MACHINE_ALONE.match(heading.strip()):
        return Role.DOUBTFUL
    if heading.startswith("="):
        return Role.UNKNOWN
    words = words_of(_BRACKETS.sub(" ", heading)) or words_of(heading)
    words = [word for word in words if not _UNIT.fullmatch(word)] or words
    if not words:
        return Role.UNKNOWN
    names_machine = any(map(_MACHINE.fullmatch, words))
    if any(map(_SETUP.match, words)):
        return Role.DOUBTFUL
    if words[-1].isdigit() and not any(map(_is_never_machine, words)):
        return Role.MACHINE if names_machine else Role.UNKNOWN
    words = [word for word in words if not word.isdigit()] or words
    firm = [role for word in words if (role := _firm_role(word))]
    if firm and firm[0] is Role.TOTAL:
        return Role.TOTAL
    if role := _firm_role(words[-1]):
        return role
    if firm:
        return Role.DOUBTFUL if names_machine else firm[0]
    if words[-1] in _LOOSE:
        return Role.DOUBTFUL if names_machine else _LOOSE[words[-1]]
    if names_machine:
        return Role.MACHINE
    in_brackets = [word for part in _BRACKETS.findall(heading) for word in words_of(part)]
    if any(word in _LOOSE or word in _FIRM for word in words + in_brackets):
        return Role.DOUBTFUL
    return Role.UNKNOWN


def is_firm(heading: str) -> bool:
    """Whether the heading has a word that no machine's name would end in."""
    return any(map(_firm_role, words_of(heading)))


def _is_never_machine(word: str) -> bool:
    """Tells "Due date 2" and "Unnamed: 0" from a numbered machine such as "Press no 2"."""
    return word in ("unnamed", "id") or _firm_role(word) not in (None, Role.ID)


def _firm_role(word: str) -> Role | None:
    endings = (role for ending, role in _ENDINGS.items() if word.endswith(ending))
    joined = (_FIRM.get(word.removeprefix(start)) for start in _STARTS if word.startswith(start))
    return _FIRM.get(word) or next(endings, None) or next(joined, None)


def words_of(heading: str) -> list[str]:
    """Lower-case words without accents; "DueDate2" gives due, date and 2."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200])
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.findall(r"[^\W\d_]+|\d+", plain)
