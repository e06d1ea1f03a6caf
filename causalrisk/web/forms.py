"""The routes of the forms."""

from fastapi import APIRouter

router = APIRouter(prefix="/api")
