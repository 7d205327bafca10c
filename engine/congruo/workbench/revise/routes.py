"""The routes under `/ui/revise`."""

from fastapi import APIRouter

router = APIRouter()
