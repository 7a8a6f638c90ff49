package advisor

import (
	"context"
	"math"

	"forkjoin.dev/forkjoin/pkg/bound"
	"forkjoin.dev/forkjoin/pkg/model"
	"forkjoin.dev/forkjoin/pkg/sim"
)

// Assessment is a plan and its figures, in seconds. A figure that is not known is nil.
type Assessment struct {
	// Plan has its defaults filled in. A pipeline's Layout is that of most of its workers.
	Plan     model.Plan
	MeetsSLO bool
	// Stability is that of the worst stage. A plan that overloads its simulation is Unstable.
	// Where the record is replayed, Stability and Utilization are the record's.
	Stability model.Stability
	// Utilization is that of the busiest stage.
	Utilization float64

	// Sojourn decides, and DecidedBy names its source. The model's figure is the smaller of Bound and
	// Estimate.High, or Bound alone under Proven. With a Replay it is Replay.High. Under Proven, or
	// where the record has too few jobs, it is the greater of the two.
	Sojourn   *float64
	DecidedBy Decider
	// Replay is set where Request.Record was replayed on the plan.
	Replay *Replayed
	// TailHidden says that the plan misses the SLO only by a tail that the measurements do not show.
	TailHidden bool
	// Bound is the least of the bounds that apply. Bounds lists them all, from Evaluate only.
	Bound  *bound.Result
	Bounds []bound.Result
	// Estimate is simulated, from Jobs jobs.
	Estimate *sim.Interval
	Jobs     int64

	MeanSojourn *float64
	MeanBounds  bound.MeanBounds
	// MaxRate is the jobs per second at which the plan stops meeting the SLO. It is
	// worked out for the recommendation and the current plan.
	MaxRate *float64
	// Dispersion is the mean time from a job's first finished branch to its last.
	Dispersion *float64
	// TailIndex is set when the sojourn's tail is a power law of known index.
	TailIndex *float64
	// Classes holds the SLO's statistic for each of several classes.
	Classes []*float64
	Stages  []StageFigures

	// Message is one plain sentence: why this plan, or why it fails.
	Message string
	// Notes say where the figures need care.
	Notes []string

	systems []model.System
	floor   float64 // no load gives a lower sojourn
	run     runFacts
	replay  replayFacts
	// modelUnstable can differ from Stability, which is the record's where there is one.
	modelUnstable bool
}

// Decider names the source of the figure that decides. It is empty without such a figure.
type Decider string

// The deciders.
const (
	ByReplay   Decider = "Replay"
	ByEstimate Decider = "Estimate"
	ByBound    Decider = "Bound"
)

// Replayed is the SLO's statistic in replays of a record.
type Replayed struct {
	// Interval is for the worst period: the median and the extremes over the draws of the record. A trace has one draw.
	sim.Interval
	// Busy is the same for the span in which sojourns were measured.
	Busy sim.Interval
	// Classes holds the statistic for each of several classes, by name, over all the jobs that were replayed.
	Classes map[string]float64
}

// StageFigures are those of the stage at the same index in Plan.Stages.
type StageFigures struct {
	Utilization float64
	MeanSojourn *float64
	// Bottleneck marks the stage in which jobs queue longest.
	Bottleneck bool
}

// runFacts is what the notes need to know of a simulation.
type runFacts struct {
	tried, exact, short, drifting bool
	needed                        int64
	work                          float64
	stageMeans                    []float64
}

// figure returns the deciding sojourn, or +Inf without one.
func (a *Assessment) figure() float64 {
	if a.Sojourn == nil {
		return math.Inf(1)
	}
	return *a.Sojourn
}

// likely returns the best guess at the true statistic.
func (a *Assessment) likely() float64 {
	if a.DecidedBy == ByReplay {
		return a.Replay.Value
	}
	if a.Estimate != nil {
		return min(a.Estimate.Value, a.figure())
	}
	return a.figure()
}

// least returns the lowest that the statistic is likely to be, or 0 if nothing says.
func (a *Assessment) least() float64 {
	switch {
	case a.DecidedBy == ByReplay:
		return a.Replay.Low
	case a.Estimate != nil:
		return a.Estimate.Low
	}
	return 0
}

// take copies a simulation's figures.
func (a *Assessment) take(r sim.Result) {
	a.run = runFacts{tried: true, short: r.Short, drifting: r.Drifting, needed: r.Needed, work: r.Work, stageMeans: r.StageMeans}
	a.Estimate, a.MeanSojourn, a.Dispersion, a.Classes, a.Jobs = nil, nil, nil, nil, r.Jobs
	if r.Estimate == nil || r.Drifting {
		return
	}
	a.Estimate, a.MeanSojourn = r.Estimate, new(r.Mean)
	if len(a.Plan.BranchWorkers) > 0 {
		a.Dispersion = new(r.Dispersion)
	}
	for _, figure := range r.Classes {
		if a.Classes = append(a.Classes, nil); !math.IsNaN(figure) {
			a.Classes[len(a.Classes)-1] = new(figure)
		}
	}
}

// decide sets Sojourn, DecidedBy and MeetsSLO from the figures that there are.
func (j judge) decide(a *Assessment) {
	a.Sojourn, a.DecidedBy = j.modelFigure(a)
	switch {
	case !a.replay.done:
	case a.Replay == nil:
		a.Sojourn, a.DecidedBy = nil, ""
	case j.replayDecidesAlone(a), a.Sojourn == nil && a.Replay.High > j.slo.Sojourn, a.Replay.High > a.figure():
		a.Sojourn, a.DecidedBy = new(a.Replay.High), ByReplay
	}
	a.MeetsSLO = a.figure() <= j.slo.Sojourn
}

// modelFigure returns the lower of the bound and the estimate's upper end, as far as they may decide.
func (j judge) modelFigure(a *Assessment) (*float64, Decider) {
	switch {
	case a.Estimate != nil && !j.proven && (a.Bound == nil || a.Estimate.High < a.Bound.Sojourn):
		return new(a.Estimate.High), ByEstimate
	case a.Bound != nil:
		return new(a.Bound.Sojourn), ByBound
	}
	return nil, ""
}

func allBounds(ctx context.Context, j judge, p model.Plan) []bound.Result {
	return bound.All(ctx, j.workload, p, j.slo.Statistic)
}

// detail adds the figures that play no part in the search.
func (j judge) detail(ctx context.Context, a *Assessment) {
	a.Stages = stageFigures(a)
	a.TailHidden = !a.MeetsSLO && a.Stability != model.Unstable && j.restsOnHiddenTail(*a)
	if !a.modelUnstable {
		a.MeanBounds = j.meanBounds(ctx, a)
		a.TailIndex = tailIndex(a.systems)
	}
	// Noise can put a simulated mean outside what is proven, and then the proof is the better figure.
	if low := a.MeanBounds.Low; low != nil && a.MeanSojourn != nil {
		a.MeanSojourn = new(max(*a.MeanSojourn, *low))
	}
	if high := a.MeanBounds.High; high != nil && a.MeanSojourn != nil {
		a.MeanSojourn = new(min(*a.MeanSojourn, *high))
	}
	a.Notes = j.notes(a)
}

// tailIndex returns the heaviest stage's index: a sum of heavy tails has the heaviest.
func tailIndex(systems []model.System) *float64 {
	least := math.Inf(1)
	for _, s := range systems {
		if index, known := s.TailIndex(); known {
			least = min(least, index)
		}
	}
	if math.IsInf(least, 1) {
		return nil
	}
	return &least
}

func stageFigures(a *Assessment) []StageFigures {
	if len(a.Plan.Stages) == 0 {
		return nil
	}
	stages, worst, longest := make([]StageFigures, len(a.systems)), 0, math.Inf(-1)
	for i, s := range a.systems {
		stages[i].Utilization = s.Utilization()
		delay := stages[i].Utilization
		if a.Estimate != nil {
			stages[i].MeanSojourn = new(a.run.stageMeans[i])
			delay = a.run.stageMeans[i] - floorOf(s, model.Statistic{Mean: true})
		}
		if delay > longest {
			worst, longest = i, delay
		}
	}
	stages[worst].Bottleneck = true
	return stages
}
