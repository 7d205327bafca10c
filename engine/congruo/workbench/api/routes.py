"""The routes under `/api/v1`."""

from fastapi import APIRouter

router = APIRouter()
