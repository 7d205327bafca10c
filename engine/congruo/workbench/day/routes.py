"""The routes under `/ui/day`."""

from fastapi import APIRouter

router = APIRouter()
