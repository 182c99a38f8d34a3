"""Whether the pages of an API's answer are all there. A first page is a valid smaller network.

Every API words it differently, but says one of three things around its records: how many there are
in all, how many pages, or that another page follows or went before. A total decides where there is
one, since some servers offer a next page even after the last.
"""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option

# Keys are compared in lower case, and with nothing but their letters.
_ENVELOPE = re.compile("(response)?meta(data)?|pag(e|ing|ination)(info)?|links|properties|cursors?")
_TOTAL = re.compile(
    "numbermatched|odatacount|total(count|features|results|records|items|elements|entries)"
)
_PAGE_COUNT = re.compile("(total|num)pages|pagecount|lastpage")
_OF_PAGING = re.compile("next|prev(ious)?|results|limit|offset|page(size)?|perpage|startat")
_MORE = re.compile(
    "(odata)?next(page)?(link|url|uri|token|cursor|offset|marker|recordsurl)?|has(next(page)?|more)"
    "|continuationtoken|exceededtransferlimit|(is)?truncated|incompleteresults"
)
_EARLIER = re.compile("(has)?prev(ious)?(page)?(link|url)?")


def refuse_part(cause: str, settings: FileSettings) -> None:
    """Stop at something that the file speaks of and that is not read, unless the user knows."""
    if not (settings.partial or settings.literal):
        raise InputError(f"{cause}, or use {option('partial', True)} to go on without")


def check_pages(
    name: str, pages: Sequence[object], records: Sequence[object], settings: FileSettings
) -> None:
    """`records` are those of all these pages together."""
    if lack := _lack(pages, records):
        advice = "put all its pages one after another in the file"
        refuse_part(f"{name} is part of a paged answer: {lack}; {advice}", settings)


def are_hyperlinks(value: object) -> bool:
    """Whether a member called "links" leads to other pages, and is no part of a network."""
    members = list(value.values()) if isinstance(value, dict) else value
    if not (members and isinstance(members, list)):
        return False
    if all(isinstance(link, dict) and "href" in link and len(link) < 6 for link in members):
        return not any({"source", "from"} & link.keys() for link in members)
    return isinstance(value, dict) and not any(isinstance(link, dict | list) for link in members)


def _lack(pages: Sequence[object], records: Sequence[object]) -> str | None:
    said = [dict(_statements(page)) for page in pages if isinstance(page, dict)]
    if not any(said):
        return None
    if totals := [total for page in said for total in _totals(page)]:
        found = _distinct(records) if len(said) > 1 else len(records)
        return f"it has {found:,} of {max(totals):,} results" if found < max(totals) else None
    count = max((number for page in said for number in _numbers(page, _PAGE_COUNT)), default=0)
    if count > 1 and (found := _distinct(pages)) < count:
        return f"it has {found:,} of {count:,} pages"
    if all(_affirms(page, _MORE) for page in said):
        return "it says that more follows"
    if all(_affirms(page, _EARLIER) for page in said):
        return "it says that a page went before"
    return None


def _statements(holder: dict[str, Any]) -> Iterator[tuple[str, object]]:
    """What stands around the records, however deep those lie, but nothing within them."""
    for spelt, value in holder.items():
        key = re.sub("[^a-z]", "", spelt.lower())
        if key == "links" and isinstance(value, list) and are_hyperlinks(value):
            yield from ((str(link.get("rel")).lower(), link["href"]) for link in value)
        elif isinstance(value, dict) and (_ENVELOPE.fullmatch(key) or _holds_a_list(value)):
            yield from _statements(value)
        else:
            yield key, value


def _holds_a_list(value: object) -> bool:
    if isinstance(value, dict):
        return any(map(_holds_a_list, value.values()))
    return isinstance(value, list) and any(isinstance(member, dict) for member in value[:1])


def _totals(page: dict[str, object]) -> list[int]:
    """A bare "total" may as well be of costs, and a "count" of this page alone."""
    if (plain := _numbers(page, _TOTAL)) or not any(map(_OF_PAGING.fullmatch, page)):
        return plain
    if total := _numbers(page, re.compile("total")):
        return total
    counts_all = "previous" in page or not _affirms(page, _MORE)  # as Django's, and so NetBox's
    return _numbers(page, re.compile("count")) if counts_all else []


def _numbers(page: dict[str, object], keys: re.Pattern[str]) -> list[int]:
    values = (str(value) for key, value in page.items() if keys.fullmatch(key))
    return [int(value) for value in values if value.isdecimal() and len(value) < 19]


def _affirms(page: dict[str, object], keys: re.Pattern[str]) -> bool:
    """A bare "next" that is a number is more likely an editor's next id."""
    said = ((key, value) for key, value in page.items() if keys.fullmatch(key))
    return any(
        value and value != "false" and (key, type(value)) != ("next", int) for key, value in said
    )


def _distinct(values: Sequence[object]) -> int:
    """A page that was fetched twice does not make up for one that was not."""
    return len(set(map(json.dumps, values)))
