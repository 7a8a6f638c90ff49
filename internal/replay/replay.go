// Package replay runs a record of real traffic on a plan, and says how late its jobs would have been.
package replay

import (
	"context"
	"math"
	"slices"

	"forkjoin.dev/forkjoin/internal/engine/kernel"
	"forkjoin.dev/forkjoin/internal/record"
	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/model"
)

// lateJobsToShow is how many jobs must lie past a percentile for it to be shown. With 10, the share of late jobs is good to a third.
const lateJobsToShow = 10

// Replayer replays one record under one SLO. It keeps its draws, and is not safe for concurrent use.
type Replayer struct {
	record *record.Record
	slo    model.SLO
	// tasks holds the rules for cutting and copying tasks, and their durations if the record has none.
	tasks    model.Tasks
	periods  []record.Span
	seed     uint64
	samplers *dist.Samplers

	drawers []*record.Drawer
	samples []*sample // the latest first
	focused *focus
	run     run
	scratch scratch
}

// New returns a replayer for the SLO in every span of period seconds, or at 0 in the busy period.
// tasks are those of the model that was fitted to the record.
func New(r *record.Record, tasks model.Tasks, slo model.SLO, period float64, seed uint64) *Replayer {
	p := &Replayer{record: r, slo: slo, tasks: tasks, seed: seed, samplers: &dist.Samplers{}}
	p.periods, p.run.timesWaits = p.findPeriods(period), slo.Statistic.Wait
	return p
}

// Replays reports whether the system can be replayed: one stage of like tasks, on a layout with a plain kernel.
func Replays(s model.System) bool {
	return kernel.Plain(s.Plan.Layout) != nil && len(s.Tasks.Branches) == 0
}

// Result is what the draws of a record gave. It has no figures if the plan cannot keep up.
type Result struct {
	// Utilization is over the whole record. From 1 on, the plan cannot keep up.
	Utilization float64
	// Worst holds, in order, the SLO's statistic in the worst period of each draw. Busy is the same in the record's busy span.
	Worst, Busy []float64
	// Classes holds the first draw's statistic for each of the record's classes, or NaN for one without jobs.
	Classes []float64
	// Sampled says that the record was too large to replay whole, and Few that the jobs cannot show the percentile.
	Sampled, Few bool
	// Stopped says that a limit ended the replay, so that figures are missing.
	Stopped bool
	// Jobs is the number in a draw, and Work what all of them cost, in the simulator's units.
	Jobs int
	Work float64
}

// Run replays factor times the record's traffic. With a finite limit, it stops at the first draw above that.
func (p *Replayer) Run(ctx context.Context, s model.System, factor, limit float64) Result {
	result := Result{Utilization: p.leastUtilization(s, factor)}
	if result.Stopped = !math.IsInf(limit, 1) && result.Utilization >= 1; result.Stopped {
		return result
	}
	tasks, run := p.tasksFor(s), &p.run
	sample := p.sample(factor, tasks.perJob)
	result.Sampled = !p.record.IsWhole(sample.Selection)
	for i := 0; i < sample.draws && ctx.Err() == nil; i++ {
		run.replay(ctx, tasks.newKernel(p.source(i)), tasks.of(p.draw(sample, i), p.source(i)), !result.Sampled, p.slo.Sojourn)
		result.Jobs, result.Work = len(run.Arrivals), result.Work+run.work
		if i == 0 && run.recorded > 0 {
			result.Utilization = factor * p.record.Load() * run.taken / run.recorded
		}
		if result.Utilization >= 1 || ctx.Err() != nil {
			break
		}
		if result.Sampled {
			p.addBacklog(result.Utilization)
		}
		worst := p.scratch.worst(run, sample.periods, p.slo.Statistic)
		if result.Worst = append(result.Worst, worst); worst > limit {
			result.Stopped = true
			break
		}
		result.Busy = append(result.Busy, p.busyFigure(sample, worst))
		if i == 0 {
			result.Classes = p.byClass()
		}
	}
	result.Few = !p.slo.Statistic.Mean && float64(result.Jobs)*p.slo.Statistic.Miss() < lateJobsToShow*(1-1e-9)
	slices.Sort(result.Worst)
	slices.Sort(result.Busy)
	return result
}

// busyFigure returns the last run's statistic in the busy span, which is often the only period.
func (p *Replayer) busyFigure(s *sample, worst float64) float64 {
	if len(s.periods) == 1 && s.periods[0] == p.record.Busy {
		return worst
	}
	return p.scratch.statistic(p.run.within(p.record.Busy), p.slo.Statistic)
}

// leastUtilization needs no replay. Copies and cuts can make tasks shorter than recorded, and then it is 0.
func (p *Replayer) leastUtilization(s model.System, factor float64) float64 {
	if p.tasks.Divisible && p.tasks.Overhead > 0 || s.Plan.Replicas > 1 && p.tasks.ReplicaCorrelation < 1 {
		return 0
	}
	return factor * p.record.Load() * s.Plan.Imbalance() / float64(s.Plan.Parallelism/max(s.Plan.Replicas, 1))
}

// Overloaded reports whether the record is sure to overload the system. It costs no replay.
func (p *Replayer) Overloaded(s model.System, factor float64) bool {
	return p.leastUtilization(s, factor) >= 1
}

// Floor returns the statistic of the worst period if no task ever waited: the highest over the draws.
func (p *Replayer) Floor(ctx context.Context, s model.System, factor float64) float64 {
	tasks := p.tasksFor(s)
	sample, floor := p.sample(factor, tasks.perJob), 0.0
	for i := range sample.draws {
		if p.run.replay(ctx, kernel.Unqueued(s.Plan.Layout), tasks.of(p.draw(sample, i), p.source(i)), false, 0); ctx.Err() != nil {
			break
		}
		floor = max(floor, p.scratch.worst(&p.run, sample.periods, p.slo.Statistic))
	}
	return floor
}

// Tail returns the latency that each share exceeds in the worst period of the first draw.
// It is NaN where the jobs are too few to show it, and everywhere if the plan cannot keep up.
func (p *Replayer) Tail(ctx context.Context, s model.System, misses []float64) []float64 {
	tail := slices.Repeat([]float64{math.NaN()}, len(misses))
	tasks := p.tasksFor(s)
	sample := p.sample(1, tasks.perJob)
	d, whole := p.draw(sample, 0), p.record.IsWhole(sample.Selection)
	p.run.replay(ctx, tasks.newKernel(p.source(0)), tasks.of(d, p.source(0)), whole, p.slo.Sojourn)
	utilization := p.record.Load() * p.run.taken / p.run.recorded
	if !(utilization < 1) || ctx.Err() != nil {
		return tail
	}
	if !whole {
		p.addBacklog(utilization)
	}
	for i, miss := range misses {
		if miss*float64(len(d.Arrivals)) >= 1 {
			tail[i] = p.scratch.worst(&p.run, sample.periods, model.Statistic{Percentile: 100 * (1 - miss)})
		}
	}
	return tail
}

func (p *Replayer) source(draw int) dist.Source {
	source := dist.Source(p.seed<<8 + uint64(draw))
	return source.Split()
}

func (p *Replayer) byClass() []float64 {
	var figures, own []float64
	for class := range p.record.Classes {
		own = own[:0]
		for j, its := range p.run.classes {
			if int(its) == class {
				own = append(own, p.run.latencies(int32(j), int32(j+1))...)
			}
		}
		if figures = append(figures, math.NaN()); len(own) > 0 {
			figures[class] = p.scratch.statistic(own, p.slo.Statistic)
		}
	}
	return figures
}
