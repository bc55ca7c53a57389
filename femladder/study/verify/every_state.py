"""The thorough check: every equilibrium of a ladder, against all that the theory can say."""

from femladder.model.ladder import Ladder
from femladder.study.census.equilibria import equilibria
from femladder.study.crosscheck import check_against
from femladder.study.verify.tally import Offence, Verification
from femladder.theory.reduction import reduced_form


def check_every_state(ladder: Ladder) -> Verification:
    census, form = equilibria(ladder), reduced_form(ladder)
    found = Verification(ladders=1, incomplete=() if census.complete else (Offence(ladder, census.reason),))
    return sum((Verification.of(state, check_against(form, state)) for state in census), found)
