"""What isolation and the store cost, on 100,000 small games."""

import tempfile
from functools import partial

from _timing import in_fresh_process, in_turns, row
from advgame.algorithms import TrustGreedy
from advgame.strategies import Phases, RandomWorkload

from advgame import play, tournament

GAMES = 100_000


def bare(adversary: Phases | RandomWorkload) -> None:
    algorithm = TrustGreedy()
    for seed in range(GAMES):
        play(algorithm, adversary, seed=seed)


def isolated(adversary: Phases | RandomWorkload, workers: int) -> None:
    with tempfile.TemporaryDirectory() as out:
        tournament([TrustGreedy()], [adversary], repetitions=GAMES, workers=workers, out=out)


def main() -> None:
    for adversary in (Phases(), RandomWorkload(n=10)):
        loop, one, two = in_turns(
            3, partial(bare, adversary), partial(isolated, adversary, 1), partial(isolated, adversary, 2)
        )
        row(f"{adversary}: one worker over a bare loop", f"{one / loop:.2f} times ({one:.1f} s)")
        row(f"{adversary}: one worker over two", f"{one / two:.2f} times")
    code = "import advgame; advgame.tournament(['greedy'], ['dyadic:m=2'], repetitions={})"
    few, many = (in_fresh_process(code.format(games))[1] for games in (GAMES, 4 * GAMES))
    row("peak memory, 400,000 games over 100,000", f"{many / few:.2f} times ({many:.0f} MiB)")


if __name__ == "__main__":
    main()
