package advisor_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"pgregory.net/rapid"

	"forkjoin.dev/forkjoin/internal/rig/property"
	"forkjoin.dev/forkjoin/pkg/advisor"
	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/model"
	"forkjoin.dev/forkjoin/pkg/sim"
)

// trial builds one request in any unit of time.
type trial func(unit float64) advisor.Request

var trials = rapid.Custom(func(t *rapid.T) trial {
	// Hundredths, since rapid's floats crowd toward the ends of their range.
	pick := func(name string, from, to float64) float64 {
		return float64(rapid.IntRange(int(100*from), int(100*to)).Draw(t, name)) / 100
	}
	shape := rapid.SampledFrom([]func(mean, cv float64) dist.Dist{dist.NewGamma, dist.NewLogNormal, dist.NewWeibull}).Draw(t, "shape")
	perJob, cv, load := rapid.IntRange(1, 8).Draw(t, "perJob"), pick("cv", 0.3, 1.3), pick("load", 0.7, 6.4)
	gaps, slack, correlation := pick("gaps", 0.5, 2), pick("slack", 1.3, 3), pick("correlation", 0, 1)
	return func(unit float64) advisor.Request {
		r := request(0, model.Alike(perJob, shape(unit, cv)), 0)
		r.Workload.Arrivals, r.Workload.Tasks.ReplicaCorrelation = model.Renewal{Rate: load / float64(perJob) / unit, CV: gaps}, correlation
		r.SLO.Sojourn = slack * p99.Of(r.Workload.Tasks.Slowest())
		return r
	}
})

func TestProperties(t *testing.T) {
	property.Check(t, 8, func(rt *rapid.T) {
		build := trials.Draw(rt, "trial")
		base := advise(t, build(1))
		// check compares each layout's option with the base's.
		check := func(name string, r advisor.Request, holds func(before, after advisor.Assessment) bool) {
			for _, after := range advise(t, r).Options {
				for _, before := range base.Options {
					if before.Plan.Layout == after.Plan.Layout && !holds(before, after) {
						rt.Errorf("%s: %q at %g, then %q at %g", name, before.Message, *before.Sojourn, after.Message, *after.Sojourn)
					}
				}
			}
		}

		busier := build(1)
		busier.Workload.Arrivals = busier.Workload.Arrivals.Scale(1.1)
		check("more load never needs fewer workers", busier, func(before, after advisor.Assessment) bool {
			return after.Plan.Parallelism >= before.Plan.Parallelism
		})
		check("the unit of time changes nothing", build(0.001), func(before, after advisor.Assessment) bool {
			return after.Plan.Parallelism == before.Plan.Parallelism && math.Abs(*after.Sojourn*1000 / *before.Sojourn - 1) < 1e-4
		})
		for _, option := range base.Options {
			if option.Bound != nil && option.Bound.Sojourn < option.Estimate.Low*0.99 {
				rt.Errorf("the bound %+v is below the estimate %v", option.Bound, option.Estimate)
			}
		}
	})
}

// withRareEvents generates a request on one layout, with a rare long task, large job or burst that takes up to 3% of the work.
func withRareEvents(source dist.Source) advisor.Request {
	between := func(from, to float64) float64 { return from * math.Pow(to/from, source.Float64()) }
	perJob, task := int(between(1, 9)), dist.NewGamma(1, between(0.4, 1.4))
	r := request(between(1, 12)/float64(perJob), model.Alike(perJob, task), 0)
	r.Search.Layouts = []model.Layout{[]model.Layout{model.ForkJoin, model.SingleQueue, model.SplitMerge, model.Replication}[source.IntN(4)]}
	r.SLO.Statistic = []model.Statistic{p99, p99, {Percentile: 95}, {Percentile: 99, Wait: true}}[source.IntN(4)]
	r.SLO.Sojourn = between(1.4, 6) * p99.Of(r.Workload.Tasks.Slowest())
	chance, share, tasks := between(1e-6, 1e-4), between(0.002, 0.03), &r.Workload.Tasks
	switch rate := r.Workload.Arrivals.MeanRate(); source.IntN(3) {
	case 0:
		tasks.Classes[0].Duration = dist.Mixture([]dist.Dist{task, dist.NewGamma(share/chance, 0.2)}, []float64{1 - chance, chance})
	case 1:
		wide := int(between(1, 40))
		tasks.Classes = append(tasks.Classes, model.Class{Weight: chance, PerJob: wide, Duration: dist.NewGamma(share/chance*float64(perJob)/float64(wide), 0.5)})
	default:
		r.Workload.Arrivals = model.Markov{BurstRate: rate * between(3, 30), CalmRate: rate, LeaveBurst: chance / share, LeaveCalm: chance}
	}
	return r
}

func TestPropertiesUnderRareEvents(t *testing.T) {
	var drawn, advised uint64
	property.Check(t, 10, func(rt *rapid.T) {
		drawn++
		r := withRareEvents(dist.Source(rapid.Uint64().Draw(rt, "seed") + drawn<<32)) // rapid repeats small numbers.
		r.Budget = advisor.DefaultBudget / 32
		best := advise(t, r).Recommendation
		fail := func(property string, other any) {
			t.Errorf("case %d: %s: %v\n%+v\n%s %v", drawn, property, other, r.Workload, best.Message, best.Estimate)
		}
		// An interval misses on the high side one time in 40, so it is given half its margin more.
		if e := best.Estimate; e != nil && best.Bound != nil && e.Low-(e.Value-e.Low)/2 > best.Bound.Sojourn {
			fail("an interval never lies above a bound", best.Bound)
		}
		if float64(best.Jobs) > r.Budget {
			fail("an advice keeps to its budget", best.Jobs)
		}
		stopsWhenCancelled(t, r, rapid.IntRange(1, 4).Draw(rt, "steps"))
		proven := r
		proven.Search.Assurance = advisor.Proven
		if proof := advise(t, proven).Recommendation; proof.MeetsSLO && (!best.MeetsSLO || proof.Plan.Parallelism < best.Plan.Parallelism) {
			fail("Estimated never needs more workers than Proven", proof.Message)
		}
		if !best.MeetsSLO {
			return
		}
		advised++
		narrower := r
		narrower.Search.MaxParallelism = best.Plan.Parallelism + rapid.IntRange(0, 20).Draw(rt, "room")
		if other := advise(t, narrower).Recommendation; other.MeetsSLO && other.Plan.Parallelism < best.Plan.Parallelism {
			fail("a wider maxParallelism never gives a worse answer", other.Message)
		}
		long, err := sim.Run(t.Context(), r.Workload, best.Plan, sim.Options{Statistic: r.SLO.Statistic, Seed: 1, Budget: 6e7})
		if err != nil || long.Estimate != nil && long.Estimate.Low > 1.01*r.SLO.Sojourn {
			fail("the advised plan meets the SLO in a longer run", long.Estimate)
		}
	})
	if advised < drawn/2 {
		t.Errorf("only %d of %d cases got a plan", advised, drawn)
	}
}

// stopsWhenCancelled cancels an advice at one of its steps. It may have ended by then, and otherwise must wind up within a few steps.
func stopsWhenCancelled(t *testing.T, r advisor.Request, steps int) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r.Progress = func(string) {
		if steps--; steps == 0 {
			cancel()
		}
	}
	if _, err := advisor.Advise(ctx, r); errors.Is(err, context.Canceled) != (steps <= 0) || steps < -8 {
		t.Errorf("%d steps after it was cancelled: %v", -steps, err)
	}
}
