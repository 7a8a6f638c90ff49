// Package sim estimates a plan's sojourn, or its tasks' wait, by simulation.
//
// It steps max-plus recursions over batches of jobs, in memory that does not
// grow with their number. A run is split into a fixed number of independent
// streams, which use every core and give the same answer on any number of them.
package sim

import (
	"cmp"
	"context"
	"errors"
	"math"

	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/model"
)

// ErrUnstable is returned for a plan whose queues grow without end.
var ErrUnstable = errors.New("the plan cannot keep up with its arrivals")

// DefaultBudget is the work that a run may spend, unless Options say otherwise.
// A task of ForkJoin is one unit of work; one of a shared queue is 1.5 + ½·log₂ k.
const DefaultBudget = 1 << 30

// Options steer a run. Only Statistic is required.
type Options struct {
	Statistic model.Statistic
	// Jobs, if above 0, is exactly how many jobs to simulate, warm-up included.
	// Otherwise the run grows until Stop or Precision ends it, or Budget is spent.
	Jobs int64
	// Precision is the interval's half-width to reach, as a share of the estimate. The default is 0.015.
	Precision float64
	// Stop replaces Precision. It is asked each time the run has grown by half or, once it is long, by a quarter.
	Stop func(Result) bool
	// Abandon, if above 0, ends the run during its warm-up if the statistic is plainly higher than this.
	Abandon float64
	// Budget limits the work. The default is DefaultBudget.
	Budget float64
	// Seed picks other random numbers. Plans of one workload share theirs, so that they compare well.
	Seed uint64
	// Samplers, if set, saves rebuilding the sampling tables from run to run.
	Samplers *dist.Samplers
	// From, if it has an Estimate, is a run of the same workload, plan and statistic to go on with. Jobs and Budget
	// count what it has spent. Its Quantile then follows the longer run.
	From *Result
}

// Result is what a run measured.
type Result struct {
	// Estimate is of Options.Statistic. It is nil if the run could not be made
	// long enough; the other figures are then unset.
	Estimate *Interval
	// Short says that the run was too short to show its own spread, so that the interval is widened.
	Short bool
	// Drifting says that the plan's stability is unknown and its sojourn was still rising. Estimate is then too low.
	Drifting bool
	// Abandoned says that Options.Abandon ended the run. There is then no Estimate.
	Abandoned bool
	// Mean is the mean sojourn, whatever the statistic.
	Mean float64
	// Dispersion is the mean time from a job's first finished branch to its last.
	Dispersion float64
	// Classes holds the statistic of each of several classes, or NaN for one with too few jobs.
	Classes []float64
	// StageMeans holds the mean sojourn in each stage of a pipeline.
	StageMeans []float64
	// Jobs and Work are what the run spent. Needed is how many jobs a run takes not to be Short.
	Jobs, Needed int64
	Work         float64

	run *run
}

// Quantile returns the sojourn that the share miss of jobs exceed, or the like for a wait, if the run was long enough to tell.
func (r Result) Quantile(miss float64) (Interval, bool) {
	if r.Estimate == nil || r.run.sample.jobs*miss < fewestAbove {
		return Interval{}, false
	}
	return r.run.sample.mixed().with(r.run.sample.quantile(miss), model.Statistic{Percentile: 100 * (1 - miss)}), true
}

// limit returns the most jobs that the options allow.
func (s schedule) limit(o Options) float64 {
	if o.Jobs > 0 {
		return float64(o.Jobs)
	}
	return math.Floor(cmp.Or(o.Budget, DefaultBudget) / s.cost)
}

// Run simulates the workload under the plan. The same input always gives the same result.
func Run(ctx context.Context, w model.Workload, p model.Plan, o Options) (Result, error) {
	if o.From != nil && o.From.Estimate != nil {
		o.From.run.steer(o)
		return o.From.run.grow(ctx, *o.From)
	}
	s, err := newSchedule(w, p, o.Statistic)
	if err != nil {
		return Result{}, err
	}
	if o.Jobs <= 0 {
		s = s.takeOutRare(cmp.Or(o.Budget, DefaultBudget))
	}
	count := s.settle(s.limit(o))
	if !(float64(count)*s.warmUp+s.usable(count) <= s.limit(o)) {
		return Result{Needed: s.needed(count)}, ctx.Err()
	}
	r := newRun(s, count, seedOf(w, o), o)
	r.loneStage = len(w.Stages) == 1
	return r.start(ctx)
}

// LeastWork returns the work that Run spends before its first estimate, within a budget. It is +Inf if there would be none.
// It serves package advisor, and users have no need of it.
func LeastWork(w model.Workload, p model.Plan, stat model.Statistic, budget float64) float64 {
	s, err := newSchedule(w, p, stat)
	if err != nil {
		return math.Inf(1)
	}
	s = s.takeOutRare(budget)
	count := s.settle(budget / s.cost)
	if work := (float64(count)*s.warmUp + s.usable(count)) * s.cost; work <= budget {
		return work
	}
	return math.Inf(1)
}

// seedOf derives the seed from what does not change with the plan, the load or the unit of time.
func seedOf(w model.Workload, o Options) dist.Source {
	seed := dist.Source(o.Seed)
	for _, part := range []int{w.Tasks.Widest(), len(w.Stages), int(8*w.Arrivals.Variability() + 0.37), int(o.Statistic.Percentile * 10)} {
		seed = seed.Split() ^ dist.Source(part)
	}
	return seed.Split()
}
