"""The routes under `/ui/audit`."""

from fastapi import APIRouter

router = APIRouter()
