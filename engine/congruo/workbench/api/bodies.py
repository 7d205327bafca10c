"""The snapshot in a request's body. It is saved for the length of the call, and read as any other file is."""

import gc
from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import AsyncExitStack
from tempfile import SpooledTemporaryFile
from typing import Annotated, Any, BinaryIO, cast

from fastapi import Depends, Request
from python_multipart.multipart import parse_options_header
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.formparsers import MultiPartException, MultiPartParser

from congruo.errors import Problem, UsageError
from congruo.workbench.day.uploads import Incoming, Role, Upload, copied

MOST_FILES = 2000

_JSON_NAME = "snapshot.json"
_ROLES: dict[str, Role] = {"layout": "layout", "price_files": "prices"}
_LARGE_BYTES = 1 << 20
_END_BYTES = 4096
_HINT = "Send a JSON document of tables, or files as multipart/form-data. Options go in the query."


def _file(description: str) -> dict[str, Any]:
    return {"type": "string", "format": "binary", "description": description}


_ROW = {"type": "object", "additionalProperties": {"type": ["string", "number", "boolean", "null"]}}
_DOCUMENT = {
    "type": "object",
    "description": "Each table's name, and under it a list of rows. A number is read exactly as it is written.",
    "properties": {"format": {"enum": [1, "1"]}},
    "additionalProperties": {"type": ["array", "null"], "items": _ROW},
}
_FORM = {
    "type": "object",
    "properties": {
        "files": {"type": "array", "items": _file("A table in a file named after it, or one workbook or document.")},
        "layout": _file("How your own files are laid out."),
        "price_files": {"type": "array", "items": _file("One of GME's price files.")},
    },
}
SNAPSHOT_BODY = {
    "requestBody": {
        "required": True,
        "content": {"application/json": {"schema": _DOCUMENT}, "multipart/form-data": {"schema": _FORM}},
    }
}
"""For the OpenAPI document. FastAPI does not parse these bodies, since it would turn their numbers into floats."""


async def _saved(request: Request) -> AsyncIterator[Upload]:
    """A call takes its turn only once all its body has come, so that a slow client holds up no other."""
    async with AsyncExitStack() as stack:
        is_form = request.headers.get("content-type", "").lower().startswith("multipart/form-data")
        files = await (_form_files(request, stack) if is_form else _json_file(request, stack))
        await stack.enter_async_context(request.app.state.turns)
        upload = await run_in_threadpool(copied, files)
        stack.push_async_callback(run_in_threadpool, _discard, upload)
        yield upload


async def _json_file(request: Request, stack: AsyncExitStack) -> list[Incoming]:
    content = stack.enter_context(SpooledTemporaryFile(_LARGE_BYTES))  # noqa: SIM115
    async for chunk in request.stream():
        content.write(chunk)
    if not content.tell():
        raise UsageError(Problem("usage", "The request holds no snapshot.", hint=_HINT))
    content.seek(0)
    return [Incoming("tables", _JSON_NAME, cast(BinaryIO, content))]


async def _form_files(request: Request, stack: AsyncExitStack) -> list[Incoming]:
    try:
        form = await MultiPartParser(request.headers, _whole_form(request), max_files=MOST_FILES).parse()
    except MultiPartException as cause:
        raise HTTPException(400, cause.message) from None
    stack.push_async_callback(form.close)
    files = []
    for name, part in form.multi_items():
        if not isinstance(part, UploadFile):
            raise UsageError(Problem("usage", f"The part `{name}` is not a file.", hint=_HINT))
        files.append(Incoming(_ROLES.get(name, "tables"), part.filename or "", part.file))
    if not files:
        raise UsageError(Problem("usage", "The request holds no files.", hint=_HINT))
    return files


async def _whole_form(request: Request) -> AsyncGenerator[bytes, None]:
    """Starlette's parser drops a last file that is cut short, and says nothing."""
    _, options = parse_options_header(request.headers["content-type"])
    end = b""
    async for chunk in request.stream():
        end = (end + chunk)[-_END_BYTES:]
        yield chunk
    if b"--" + options[b"boundary"] + b"--" not in end:
        raise MultiPartException("It ends before its closing boundary.")


def _discard(upload: Upload) -> None:
    """A run's parts refer to one another, and the collector cannot see how large their columns are."""
    size = sum(path.stat().st_size for path in upload.files("tables"))
    upload.temporary.cleanup()
    if size > _LARGE_BYTES:
        gc.collect()


SentSnapshot = Annotated[Upload, Depends(_saved, scope="function")]
