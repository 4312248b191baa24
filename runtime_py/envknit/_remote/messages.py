"""A tuple of values as a message: in the socket if it is small, in shared memory if not."""

from __future__ import annotations

import io
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .._transport import memory
from .decoder import Decoder
from .encoder import Encoder, Fetched, FetchEncoder, shortcut
from .proxy import Proxy

if TYPE_CHECKING:
    from .link import Link

# A smaller message fits the socket's buffer, and is sent in less time than memory takes to make.
_SHARED_FROM = 128 * 1024
# A tuple, because a class need not be hashable.
_ATOMS = (int, float, type(None), bool)
_CONTAINERS = (tuple, list, dict)
_SHORT_TEXT = 1024
_FEW_ITEMS = 16

# How the values lie in a message's content.
_BARE, _TAGGED, _INLINE, _SHARED = range(4)


class Message:
    """`content` is (kind, tokens of the receiver's objects, form, values, places).

    `held` are the proxies for those tokens on the way out, and the objects on the way in.
    `exported` are the tokens that were given out for the sender's objects.
    """

    held: Sequence[object] = ()
    exported: Sequence[int] = ()

    def __init__(self, content: tuple[Any, ...], memory: io.FileIO | None = None) -> None:
        self.content = content
        self.memory = memory


def write(link: Link, kind: int, values: tuple[Any, ...]) -> Message:
    # Most messages hold only numbers, short text and proxies, and need no encoder.
    bare = list(values)
    tokens, places = [], []
    for place, value in enumerate(values):
        cls = type(value)
        if cls in _ATOMS or (cls is str and len(value) < _SHORT_TEXT):
            continue
        if issubclass(cls, Proxy):
            token = value._envknit_token
            if value._envknit_link.endpoint is not link.endpoint or type(token) is not int:
                return _encode(link, kind, values)
            bare[place] = None
            tokens.append(token)
            places.append(place)
        elif not (cls in _CONTAINERS and _is_small_and_flat(value)):
            fields = (
                shortcut(link, value) if len(values) == 1 and not link.endpoint.is_host else None
            )
            if fields is None:
                return _encode(link, kind, values)
            message = Message((kind, (), _TAGGED, fields, ()))
            message.exported = fields[1:2] if fields[0] == "proxy" else ()
            return message
    message = Message((kind, tokens, _BARE, bare, places))
    message.held = values
    return message


def _is_small_and_flat(container: Any) -> bool:
    if len(container) > _FEW_ITEMS:
        return False
    for item in (*container, *container.values()) if type(container) is dict else container:
        cls = type(item)
        if not (cls in _ATOMS or (cls is str and len(item) < _SHORT_TEXT)):
            return False
    return True


def _encode(link: Link, kind: int, values: tuple[Any, ...]) -> Message:
    encoder: Encoder
    if type(values[0]) is Fetched:
        encoder, values = FetchEncoder(link, values[0].has_numpy), (values[0].value,)
    else:
        encoder = Encoder(link)
    try:
        encoder.dump(values)
        body, buffers = encoder.body, encoder.buffers
        tokens = [proxy._envknit_token for proxy in encoder.returned]
        if sum(map(len, body)) + sum(map(len, buffers)) < _SHARED_FROM:
            message = Message((kind, tokens, _INLINE, b"".join(body), [*map(bytearray, buffers)]))
        else:
            shared, places = memory.store(body, buffers)
            message = Message((kind, tokens, _SHARED, None, places), shared)
    except BaseException:
        link.endpoint.forget(encoder.exported)
        raise
    message.held, message.exported = encoder.returned, encoder.exported
    return message


def read(link: Link, message: Message) -> Any:
    _, _, form, values, places = message.content
    if form == _BARE:
        for index, place in enumerate(places):
            values[place] = message.held[index]
        return values
    if form == _TAGGED:
        return (Decoder(link, (), ()).build(*values),)
    if form == _INLINE:
        buffers = [memoryview(data) for data in places]
        return Decoder(link, buffers, message.held).read(io.BytesIO(values))
    if message.memory is None:
        raise OSError("a large value was lost, because this process has too many open files")
    with message.memory as shared:
        buffers = [memory.load(shared, *place) for place in places]
        shared.seek(0)
        with io.BufferedReader(shared) as body:
            return Decoder(link, buffers, message.held).read(body)
