// Package advisor finds the fewest workers, and the layout, that keep an SLO.
//
// A plan meets the SLO when its bound does, or the upper end of its estimate's
// confidence interval. With a record of real traffic, a replay of that decides instead. The same request always gives the same advice.
package advisor

import (
	"cmp"
	"context"
	"slices"

	"forkjoin.dev/forkjoin/internal/engine/field"
	"forkjoin.dev/forkjoin/internal/engine/memo"
	"forkjoin.dev/forkjoin/internal/opaque"
	"forkjoin.dev/forkjoin/internal/record"
	"forkjoin.dev/forkjoin/internal/replay"
	"forkjoin.dev/forkjoin/pkg/bound"
	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/model"
)

// DefaultBudget is the simulation work that one advice may spend, in the units of sim.DefaultBudget.
const DefaultBudget = 1 << 33

// How the budget is shared out.
const (
	searchShare         = 1.0 / 2
	currentShare        = 1.0 / 4
	recommendationShare = 15.0 / 64
	maxRateShare        = 1.0 / 256 // twice: for the recommendation and for the current plan
)

// Request is a question for the advisor. Only Workload and SLO are required.
type Request struct {
	Workload model.Workload
	SLO      model.SLO
	Search   Search
	// Record, if set, is what really happened, and Workload is the model fitted to it. A replay of it
	// decides for every plan that can be replayed. It is opaque, and comes from package resource.
	Record opaque.Ref[record.Record]
	// Period makes the SLO hold among the Record's jobs of every span this many seconds long. At 0 it is the busy period.
	Period float64
	// TailHidden says that the measurements do not show that tasks alone miss the SLO, whatever their fitted tail says.
	TailHidden bool
	// Current is the plan that runs today. It is assessed without Search.HeadroomPercent, unless CurrentHeadroom is set.
	Current         *model.Plan
	CurrentHeadroom bool
	// Previous holds the plans of an earlier advice. It has no effect, since the search finds its own start.
	Previous []model.Plan
	// Budget limits the simulation work. The default is DefaultBudget.
	Budget float64
	// Seed picks other random numbers.
	Seed uint64
	// Jobs, if set, is exactly how many jobs to simulate for Current; 0 is none.
	Jobs *int64
	// Progress, if set, is told what is being worked on, from the caller's goroutine.
	Progress func(doing string)
}

// Reason says why no allowed plan meets the SLO.
type Reason string

// The reasons.
const (
	// TasksTooSlow means that no number of workers would do.
	TasksTooSlow Reason = "TasksTooSlow"
	// NeedsMoreWorkers means that more than Search.MaxParallelism would do.
	NeedsMoreWorkers Reason = "NeedsMoreWorkers"
	// NotProven means that a plan may do, but nothing that is allowed to decide shows it.
	NotProven Reason = "NotProven"
	// BucketsTooCoarse means that the tasks look too slow, but only by a tail that was extrapolated.
	BucketsTooCoarse Reason = "BucketsTooCoarse"
)

// Advice is the answer to a Request.
type Advice struct {
	// Recommendation is the plan with the fewest workers that meets the SLO or,
	// if none does, the cheapest near the best that can be reached.
	Recommendation Assessment
	// Options holds the best plan of each layout, best first.
	Options []Assessment
	// LessPrefetch holds the best SingleQueue plans with prefetch turned down, if the search has any: to 1, then to 0.
	// They are no options, since the advice keeps today's prefetch. A note on the recommendation says what they save.
	LessPrefetch []Assessment
	// Current assesses Request.Current.
	Current *Assessment
	// Reason is empty if the SLO is feasible.
	Reason Reason
	// Message says in plain words why the SLO is feasible, or why not and what would be.
	Message string
}

// Advise searches every allowed plan. It stops early, with the context's error, when ctx is done.
func Advise(ctx context.Context, r Request) (Advice, error) {
	if err := r.prepare(); err != nil {
		return Advice{}, err
	}
	base := newJudge(r)
	layouts, err := r.layouts(base)
	if err != nil {
		return Advice{}, err
	}
	var advice Advice
	if r.Current != nil {
		current, err := evaluate(ctx, base, r, forOption)
		if err != nil {
			return Advice{}, err
		}
		advice.Current = &current
	}
	sized := base.at(1 + r.Search.HeadroomPercent/100)
	share := searchShare / float64(len(layouts)+min(len(r.Workload.Stages), 1)+len(r.Search.lessPrefetch()))
	advice.Options = sized.spending(r.Budget*share).options(ctx, r.Search, layouts)
	if err := ctx.Err(); err != nil {
		return Advice{}, err // The options are unfinished, and cannot be put in words.
	}
	advice.adoptCurrent(r, sized)
	advice.rank(r)
	advice.Recommendation = advice.Options[0]
	if advice.Recommendation.MeetsSLO {
		advice.mixStages(ctx, r, sized.spending(r.Budget*share), layouts)
	}
	advice.sizeLessPrefetch(ctx, r, sized.spending(r.Budget*share), layouts)
	advice.finish(ctx, r, sized, layouts)
	if err := ctx.Err(); err != nil {
		return Advice{}, err
	}
	return advice, nil
}

var errNoCurrent = field.Errorf("current", "there is no plan to evaluate")

// Evaluate assesses Request.Current alone, and lists every bound that applies.
func Evaluate(ctx context.Context, r Request) (Assessment, error) {
	if err := r.prepare(); err != nil {
		return Assessment{}, err
	}
	if r.Current == nil {
		return Assessment{}, errNoCurrent
	}
	j := newJudge(r)
	a, err := evaluate(ctx, j, r, forEvaluate)
	if err != nil {
		return Assessment{}, err
	}
	a.Bounds = allBounds(ctx, j, a.Plan)
	return a, ctx.Err()
}

func evaluate(ctx context.Context, j judge, r Request, e effort) (Assessment, error) {
	if _, err := model.Systems(r.Workload, *r.Current); err != nil {
		return Assessment{}, field.Under("current", err)
	}
	if r.CurrentHeadroom {
		j = j.at(1 + r.Search.HeadroomPercent/100)
	}
	a := j.spending(r.Budget*currentShare).assess(ctx, *r.Current, e, r.Jobs)
	rates := j.spending(r.Budget * maxRateShare)
	if r.Jobs != nil {
		rates = j.spending(0) // The caller has said exactly how much to simulate.
	}
	a.MaxRate = rates.maxRate(ctx, a)
	j.detail(ctx, &a)
	a.Message = j.verdictMessage(a)
	return a, ctx.Err()
}

func (r *Request) prepare() error {
	r.Budget = cmp.Or(r.Budget, DefaultBudget)
	if r.Progress == nil {
		r.Progress = func(string) {}
	}
	if r.Current != nil {
		r.Search = r.Search.keeping(*r.Current)
	}
	r.Search = r.Search.withDefaults()
	if r.Jobs != nil && *r.Jobs < 0 {
		return field.Errorf("jobs", "must not be negative")
	}
	if !(r.Period >= 0) {
		return field.Errorf("slo.period", "must not be negative")
	}
	return cmp.Or(r.Workload.Validate(), r.SLO.Validate(), r.Search.validate(), r.checkWait())
}

// checkWait refuses an SLO on the wait if the current plan, or one that the search asks for, has none.
func (r *Request) checkWait() error {
	var plans []model.Plan
	if r.Current != nil {
		plans = append(plans, *r.Current)
	}
	for _, name := range r.Search.Layouts {
		for _, discipline := range r.Search.Disciplines {
			p := model.Plan{Layout: name, Discipline: discipline}
			if len(r.Workload.Tasks.Branches) > 0 {
				p.Delays = r.Search.Delays
			}
			plans = append(plans, p)
		}
	}
	for _, p := range plans {
		if err := r.SLO.Statistic.Applies(r.Workload, p); err != nil {
			return err
		}
	}
	return nil
}

func newJudge(r Request) judge {
	j := judge{
		workload: r.Workload, slo: r.SLO, proven: r.Search.Assurance == Proven, tailHidden: r.TailHidden, factor: 1,
		seed: r.Seed, samplers: &dist.Samplers{}, progress: r.Progress, tolerance: searchTolerance,
		known: map[memoKey]Assessment{}, means: &memo.Map[queueKey, bound.MeanBounds]{}, paused: new([]pausedRun),
	}
	if j.record = opaque.Open(r.Record); j.record != nil && len(r.Workload.Tasks.Classes) > 0 {
		j.replayer = replay.New(j.record, r.Workload.Tasks, r.SLO, r.Period, r.Seed)
	}
	return j
}

// adoptCurrent lets the current plan stand for its layout when it is allowed and as cheap, so
// that the advice never asks for more workers than a plan which it finds to meet the SLO.
func (a *Advice) adoptCurrent(r Request, j judge) {
	if a.Current == nil || !a.Current.MeetsSLO || r.Search.HeadroomPercent > 0 {
		return
	}
	for i, option := range a.Options {
		s := sizer{judge: j, search: r.Search, layout: option.Plan.Layout}
		if (!option.MeetsSLO || a.Current.Plan.Parallelism <= option.Plan.Parallelism) && s.allows(a.Current.Plan) {
			a.Options[i] = *a.Current
			a.Options[i].Notes = slices.Clone(a.Current.Notes)
		}
	}
}

// rank sorts the options, best first.
func (a *Advice) rank(r Request) {
	best := a.Options[0].figure()
	for _, option := range a.Options {
		best = min(best, option.figure())
	}
	near := func(x Assessment) bool { return x.MeetsSLO || x.Sojourn != nil && *x.Sojourn <= nearBest*nearBest*best }
	current := func(x Assessment) bool { return r.Current != nil && x.Plan.Layout == r.Current.Layout }
	slices.SortStableFunc(a.Options, func(x, y Assessment) int {
		if order := cmp.Or(first(x.MeetsSLO, y.MeetsSLO), first(near(x), near(y))); order != 0 {
			return order
		}
		if !near(x) {
			return cmp.Or(cmp.Compare(x.figure(), y.figure()), cmp.Compare(float32(x.Utilization), float32(y.Utilization)), first(current(x), current(y)))
		}
		return cmp.Or(cmp.Compare(x.Plan.Parallelism, y.Plan.Parallelism), first(current(x), current(y)), cmp.Compare(x.figure(), y.figure()))
	})
}

// first orders true before false.
func first(x, y bool) int {
	switch {
	case x == y:
		return 0
	case x:
		return -1
	}
	return 1
}

// finish adds what only the recommendation gets, and the words.
func (a *Advice) finish(ctx context.Context, r Request, j judge, layouts []model.Layout) {
	best, spare := &a.Options[0], j.spending(r.Budget*recommendationShare)
	if best.MeetsSLO && best.Estimate == nil && best.Replay == nil {
		// A wide estimate is still a check on the bound.
		if again := spare.rough(ctx, best.Plan); again.Estimate != nil {
			*best = again
		}
	}
	if best.MaxRate == nil {
		best.MaxRate = j.spending(r.Budget*maxRateShare).maxRate(ctx, *best)
	}
	for i := range a.Options {
		option := &a.Options[i]
		j.detail(ctx, option)
		option.Message = sizer{judge: j, search: r.Search, layout: option.Plan.Layout}.optionMessage(*option, *best, i == 0)
	}
	if note := a.prefetchNote(r.Search); note != "" {
		best.Notes = slices.Insert(best.Notes, 0, note)
	}
	a.Message = best.Message
	if !best.MeetsSLO {
		a.Reason, a.Message = explainInfeasible(ctx, spare, r.Search, layouts, *best)
		best.Message = a.Message
	}
	a.Recommendation = *best
}
