"""The routes of the questions, their workbooks and tuning."""

from fastapi import APIRouter

router = APIRouter(prefix="/api")
