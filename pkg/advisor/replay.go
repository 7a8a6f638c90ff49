package advisor

import (
	"context"
	"fmt"
	"math"
	"slices"

	"forkjoin.dev/forkjoin/internal/replay"
	"forkjoin.dev/forkjoin/internal/words"
	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/model"
	"forkjoin.dev/forkjoin/pkg/sim"
)

// replayFacts is what is known of an assessment's replay, beyond its figures.
type replayFacts struct {
	// done says that the record was replayed, full that no draw was left out, and floored that the floor is the record's.
	done, full, floored bool
	sampled, few        bool
	jobs                int
}

// replays reports whether the record can be replayed on an outlined plan.
func (j judge) replays(a *Assessment) bool {
	return j.replayer != nil && len(a.systems) == 1 && replay.Replays(a.systems[0])
}

// replayDecidesAlone reports whether the model's figures are only shown. They must pass too for a
// proof, and where an observed window has too few jobs to show the percentile.
func (j judge) replayDecidesAlone(a *Assessment) bool {
	return a.replay.done && !j.proven && (!a.replay.few || j.record.IsTrace())
}

func (a *Assessment) replayPasses(slo model.SLO) bool {
	return a.Replay != nil && a.Replay.High <= slo.Sojourn
}

// shape returns the tasks that plans are laid out for. A trace's widest job may be wider than any class fitted to it.
func (j judge) shape() model.Tasks {
	t := j.workload.Tasks
	if j.replayer != nil && j.record.Widest > t.Widest() {
		t.Classes = append(slices.Clone(t.Classes), model.Class{PerJob: j.record.Widest, Duration: t.Classes[0].Duration})
	}
	return t
}

// settleByReplay spends as little as it can on the verdict.
func (j judge) settleByReplay(ctx context.Context, a *Assessment) {
	// A Divisible job has many ways to be cut. Those that the budget does not reach stay untried.
	if j.account.left <= 0 && a.Plan.TasksPerJob > j.workload.Tasks.Widest() {
		return
	}
	j.replayOnce(ctx, a, true)
	if a.replayPasses(j.slo) && !j.replayDecidesAlone(a) && j.modelMayPass(a) {
		j.settle(ctx, a)
	}
}

// replayInFull gives a plan that can be replayed every figure of the record, and the record's floor.
func (j judge) replayInFull(ctx context.Context, a *Assessment) {
	if !j.replays(a) || a.replay.floored {
		return
	}
	if !a.replay.full {
		j.replayOnce(ctx, a, false)
	}
	a.replay.floored = true
	floor := 0.0 // It only explains a miss.
	if !a.replayPasses(j.slo) {
		floor = j.replayer.Floor(ctx, a.systems[0], j.factor)
	}
	if j.replayDecidesAlone(a) {
		a.floor = floor
	} else {
		a.floor = max(a.floor, floor)
	}
}

// replayOnce replays the record. With quick, it stops at the first draw that misses the SLO.
func (j judge) replayOnce(ctx context.Context, a *Assessment, quick bool) {
	limit := math.Inf(1)
	if quick {
		limit = j.slo.Sojourn
	}
	r := j.replayer.Run(ctx, a.systems[0], j.factor, limit)
	j.account.left -= r.Work
	a.replay = replayFacts{done: true, full: !r.Stopped, sampled: r.Sampled, few: r.Few, jobs: r.Jobs}
	a.Utilization, a.Stability, a.Replay = r.Utilization, model.Unstable, nil
	if len(r.Worst) > 0 {
		a.Stability, a.Replay = model.Stable, &Replayed{Interval: spread(r.Worst), Busy: spread(r.Busy)}
	}
	for class, figure := range r.Classes {
		if a.Replay.Classes == nil {
			a.Replay.Classes = map[string]float64{}
		}
		if !math.IsNaN(figure) {
			a.Replay.Classes[j.record.Classes[class]] = figure
		}
	}
	j.decide(a)
}

// spread returns the median and the ends of sorted figures.
func spread(figures []float64) sim.Interval {
	n := len(figures)
	if n == 0 {
		return sim.Interval{}
	}
	return sim.Interval{Value: (figures[(n-1)/2] + figures[n/2]) / 2, Low: figures[0], High: figures[n-1]}
}

// restsOnHiddenTail reports whether the plan's tasks alone miss the SLO, but only by a tail that was not measured.
// If they miss it even when each takes its mean, which was measured, the tail does not matter.
func (j judge) restsOnHiddenTail(a Assessment) bool {
	if !j.tailHidden || a.floor <= j.slo.Sojourn || len(a.systems) != 1 {
		return false
	}
	s := a.systems[0]
	s.Tasks.Classes = slices.Clone(s.Tasks.Classes)
	for i, c := range s.Tasks.Classes {
		s.Tasks.Classes[i].Duration = dist.Deterministic{Value: c.Duration.Mean()}
	}
	return floorOf(s, j.slo.Statistic) <= j.slo.Sojourn
}

func (j judge) hiddenTailClause(floor float64) string {
	return fmt.Sprintf("the histogram does not show how long each job's slowest task takes. A guess from the rest puts it near %s. "+
		"Add bucket bounds at and around %s. If it has those, size on a trace.", words.TimeUp(floor), words.ExactTime(j.slo.Sojourn))
}

func (j judge) replayClause(a Assessment) string {
	if a.DecidedBy != ByReplay {
		return ""
	}
	return " in a replay of the record"
}

// shortSLOSteps is the SLO, in steps, from which it hardly matters where in a step a job arrives.
const shortSLOSteps = 3

func (j judge) replayNotes(a *Assessment) (notes []string) {
	switch {
	case j.record == nil || len(a.systems) == 0:
	case !a.replay.done:
		notes = append(notes, fmt.Sprintf("The record cannot be replayed on %s, so the fitted model decides. It may miss bursts and slow spells.", a.Plan.Layout))
	case a.Replay == nil:
	case a.replay.few && j.record.IsTrace():
		notes = append(notes, fmt.Sprintf("%s are too few to show %s. They are replayed as they are, and a longer trace may need more workers.",
			words.Count(a.replay.jobs, "job"), j.statistic()))
	case a.replay.few:
		notes = append(notes, fmt.Sprintf("The record has too few jobs to show %s, so the fitted model must pass too.", j.statistic()))
	case a.replay.sampled:
		notes = append(notes, "The record is too large to replay whole. A sample of the stretches that need the most workers was replayed.")
	}
	if a.Replay != nil && j.slo.Sojourn < shortSLOSteps*j.record.Step && j.record.Leaps(min(j.slo.Statistic.Miss(), 0.1)) {
		notes = append(notes, fmt.Sprintf("Jobs come in bursts that counts every %s cannot follow, so the need may be a fifth higher or lower. "+
			"Scrape more often, or size on a trace.", words.ExactTime(j.record.Step)))
	}
	return notes
}
