"""Watching and steering the quote files that are being played."""

from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, BeforeValidator, Field

from service.config.values import Speed
from service.engine.commands import Note
from service.web.bodies import Body
from service.web.context import Context, TheContext

router = APIRouter(prefix="/api/play", tags=["Play"])


class NewSpeed(Body):
    speed: Annotated[
        int,
        BeforeValidator(lambda value: int(Speed.parse(value)), json_schema_input_type=str | float),
        Field(examples=[60]),
    ]


class Playing(BaseModel):
    state: Literal["playing", "paused", "ended", "stopped"]
    speed: float
    time: str | None  # null for a file in our own layout, where only intervals matter
    played: int
    quotes: int


@router.get("")
async def playing(context: TheContext) -> Playing:
    """The player's `state` and `speed`, the recorded `time`, and the quotes `played` so far."""
    player = context.venue.simulator.player
    if player.recording is None:
        raise HTTPException(404, "no quote file is being played; start with --play FILE")
    at = context.venue.calendar.at(player.time_ns() // 1000).isoformat(timespec="milliseconds")
    return Playing(
        state=player.state,
        speed=player.speed / 1000,
        time=None if player.recording.is_own_layout else at,
        played=player.played,
        quotes=player.recording.tape.count,
    )


@router.post("/pause")
async def pause_playing(context: TheContext, body: Body | None = None) -> Playing:
    """Holds the recorded quotes as they stand. Trading and the calendar go on."""
    return await _control(context, "paused the quote file", paused=True)


@router.post("/resume")
async def resume_playing(context: TheContext, body: Body | None = None) -> Playing:
    """Plays on from where it was paused."""
    return await _control(context, "resumed the quote file", paused=False)


@router.put("/speed")
async def set_play_speed(context: TheContext, body: NewSpeed) -> Playing:
    """Sets `speed`, a multiple of the recorded speed from 0.001 to 1000000."""
    return await _control(context, f"set the speed to {body.speed / 1000:g}", speed=body.speed)


async def _control(
    context: Context, what: str, paused: bool | None = None, speed: int | None = None
) -> Playing:
    if (await playing(context)).state == "stopped":
        raise HTTPException(409, "a reset stopped the quote file; reset with quote_again")
    context.check_serving()
    context.venue.simulator.player.control(paused, speed)
    await context.act(Note(what), what)
    return await playing(context)
