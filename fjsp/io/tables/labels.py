"""Labels: the columns that only describe, such as a customer or remarks, and pass unasked.

A heading is a label only if every word of it is listed here. So "Customer name" is one, and
"Customer due date" is a question.
"""

import re

from fjsp.io.options import LABEL
from fjsp.io.tables.headings import parse_heading

# These belong to a whole job, even where it has a row for each step.
_OF_JOBS = """
    customer customers cust client buyer kunde kundenname debitor cliente 客户 客户名称 project
    projekt projet salesperson salesman planner disponent owner responsible contact address city
    country phone telephone email mail price prices preis einzelpreis prix precio revenue margin
    单价 价格 金额 currency wahrung drawing dwg zeichnung zeichnungsnummer plano 图号 revision rev
    colour color farbe couleur 颜色 category brand barcode ean gtin tags po invoice company
    warehouse whse bin lagerort incoterms payment discount vat tax quote quotation
    tolerance heat 材质 仓库 车间
"""
_OF_STEPS = """
    description descriptions desc descr beschreibung bezeichnung benennung kurztext materialkurztext
    designation libelle descripcion 描述 说明 规格 规格型号 物料描述 物料名称
    text remark remarks note notes comment comments memo instruction instructions
    bemerkung bemerkungen kommentar notiz
    hinweis remarque remarques commentaire commentaires observaciones notas comentarios 备注 name
    cost costs kosten cout coste costo 成本 wage supplier vendor manufacturer maker serial
    location length width height diameter thickness dimensions
"""
_NOUNS_OF_JOBS = """
    item part product material article artikel order job sales routing assembly family group
    sold ship bill to party terms target source
"""
_QUALIFIERS = """
    no id code ref reference unitaire unitario of the de du del la per 1 2 3
    short long full display search internal
    external general additional special extra other our your unit total net gross list selling
    standard std est estimated actual planned operating piece pc pcs each hour hourly h hr min
    operation op oper step task activity work center centre wc workstation machine line setup
    labor labour process production quality eur usd gbp chf cny mm cm m in
"""
# These are labels only as they stand.
_PHRASES_OF_JOBS = """
    sales order, sales order no, sales order id, so, so no, kundenauftrag, customer order, source,
    source document, origin, reference, ref, external id, external reference, order date,
    date ordered, order entry date, entry date, auftragsdatum, bestelldatum, 订单日期, 下单日期,
    created, created on, created at, created by, created date, date created, creation,
    creation date, entered by, modified, modified by, modified on, last modified,
    last updated, last updated on, last updated by, updated, updated at, updated by, changed on,
    changed by, erstellt am, erstellt von, angelegt am, angelegt von, cree par, creado por, 创建人,
    制单人, 创建时间, sales rep, sales person, mrp controller, production supervisor, order value,
    net value, total value, sales value, order total, material, werkstoff, product group,
    item group, product line, mass, ship to, sold to, bill to, internal id,
    approved by, assigned user, assigned user id, surface finish
"""
_PHRASES_OF_STEPS = """
    reason, occasion, cost center, cost centre, kostenstelle, hourly rate, hour rate, model, year,
    year built
"""
_MASS = re.compile(
    r"((net|gross|unit|piece|part|total) )?(weight|mass|gewicht|重量) (in )?"
    r"(k?gs?|mg|t|lbs?|oz|tons?|tonnes?|(kilo)?grams?|kilos?|pounds?|千克|公斤|吨)( per \w+)?"
)
_MONEY = re.compile(r"[$€£¥](?![({\w])|\b(EUR|USD|GBP|CHF)\b")
_JOB_HEADS, _HEADS = set(_OF_JOBS.split()), {*_OF_JOBS.split(), *_OF_STEPS.split()}
_JOB_WORDS = _JOB_HEADS.union(_NOUNS_OF_JOBS.split())
_WORDS = _HEADS.union(_JOB_WORDS, _QUALIFIERS.split())
_JOB_PHRASES, _STEP_PHRASES = (
    {"".join(phrase.split()) for phrase in phrases.split(",")}
    for phrases in (_PHRASES_OF_JOBS, _PHRASES_OF_STEPS)
)


def is_marked(heading: str) -> bool:
    """Say whether a unit or a mark makes a heading a label, as in "Setup $" or "Start (label)"."""
    parts = parse_heading(heading)
    is_money = _MONEY.search(heading) and not re.search("penalt|late|tard", parts.words)
    return parts.aside.split()[-1:] == [LABEL] or bool(is_money or _MASS.fullmatch(parts.words))


def is_label(heading: str) -> bool:
    """Say whether a heading is that of a label."""
    words = parse_heading(heading).words.split()
    is_listed = _WORDS.issuperset(words) and not _HEADS.isdisjoint(words)
    return is_listed or "".join(words) in _JOB_PHRASES | _STEP_PHRASES or is_marked(heading)


def describes_a_job(heading: str) -> bool:
    """Say whether a label is about a whole job, as a customer is, and not about one step."""
    words = parse_heading(heading).words.split()
    return "".join(words) in _JOB_PHRASES or not _JOB_WORDS.isdisjoint(words)


def marked(name: str) -> str:
    """Return a heading under which any name is read as a label."""
    return name if is_label(name) else f"{name} ({LABEL})"


def name_in(heading: str) -> str:
    """Return the name that a label has in `data`."""
    return heading.removesuffix(f" ({LABEL})")
