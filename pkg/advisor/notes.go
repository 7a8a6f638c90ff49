package advisor

import (
	"fmt"
	"slices"

	"forkjoin.dev/forkjoin/internal/words"
)

// wide is the half-width from which an interval gets a note.
const wide = 0.1

// notes says where an assessment's figures need care.
func (j judge) notes(a *Assessment) []string {
	notes := j.replayNotes(a)
	if note := j.simulationNote(a); note != "" {
		notes = append(notes, note)
	}
	for _, s := range a.systems {
		for _, note := range s.Notes() {
			if !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
		}
	}
	return notes
}

func (j judge) simulationNote(a *Assessment) string {
	limit := "the work budget allows"
	if a.run.exact {
		limit = "were asked for"
	}
	switch {
	case !a.run.tried || a.modelUnstable:
		return ""
	case a.run.drifting:
		return "There is no estimate: the sojourn was still rising when the simulation ended, so the plan may be unstable."
	case a.Estimate == nil:
		return fmt.Sprintf("There is no estimate: at this load, %s takes about %s jobs to simulate, more than %s.",
			j.statistic(), words.Figure(float64(a.run.needed)), limit)
	case j.replayDecidesAlone(a) && !a.run.exact:
		return "" // The estimate is only shown, and its interval with it.
	case a.run.short:
		return fmt.Sprintf("The estimate's interval is widened: it rests on %d jobs, all that %s, and a sound one takes %d.",
			a.Jobs, limit, a.run.needed)
	case j.halfWidth(a.Estimate) > wide:
		return fmt.Sprintf("The estimate's interval is wide, ±%s: it rests on %d jobs, and this load needs more than %s.",
			words.Percent(j.halfWidth(a.Estimate)), a.Jobs, limit)
	}
	return ""
}
