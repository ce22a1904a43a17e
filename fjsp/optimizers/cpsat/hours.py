"""A machine's working time up to a moment that the model chooses. Setups are counted in it."""

from collections.abc import Callable, Sequence

from ortools.sat.python import cp_model

from fjsp.domain.time.calendar import Period


class Hours:
    """The breaks of one machine.

    Args:
        model: The CP-SAT model.
        breaks: From time 0 on, in steps.
        span: The least and the greatest moment.
        watch_the_time: Called for each break, since there may be very many.
    """

    def __init__(
        self,
        model: cp_model.CpModel,
        breaks: Sequence[Period],
        span: Period,
        watch_the_time: Callable[[], None],
    ) -> None:
        self._model, self._breaks, self._span = model, breaks, span
        self._watch_the_time = watch_the_time

    def by_start(self, start: cp_model.IntVar, hinted: int) -> cp_model.IntVar:
        """Return the working time up to the start of work, which lies in no break."""
        model, lost = self._model, []
        for begin, end in self._breaks:
            self._watch_the_time()
            later = model.new_bool_var("")
            model.add(start >= end).only_enforce_if(later)
            model.add(start < end).only_enforce_if(~later)
            model.add_hint(later, hinted >= end)
            lost.append((end - begin) * later)
        return self._less(start, lost)

    def by_moment(self, moment: cp_model.IntVar) -> cp_model.IntVar:
        """Return the working time up to a moment that may lie in a break."""
        model, lost = self._model, []
        for begin, end in self._breaks:
            self._watch_the_time()
            reached = model.new_int_var(self._span[0], end, "")
            within = model.new_int_var(begin, end, "")
            model.add_min_equality(reached, [moment, end])
            model.add_max_equality(within, [reached, begin])
            lost.append(within - begin)
        return self._less(moment, lost)

    def _less(self, moment: cp_model.IntVar, lost: list[cp_model.LinearExpr]) -> cp_model.IntVar:
        if not lost:
            return moment
        worked = self._model.new_int_var(*self._span, "")
        self._model.add(worked == moment - cp_model.LinearExpr.sum(lost))
        return worked
