package advisor

import (
	"context"
	"math"

	"forkjoin.dev/forkjoin/pkg/model"
	"forkjoin.dev/forkjoin/pkg/sim"
)

// These steer the search for the highest rate, which moves no size. Looser values make that rate less exact,
// and TestSizesMM1Queues holds it to the closed form.
const (
	rateSteps = 10
	// The search ends when the two rates are within rateTolerance, or a sojourn within sojournTolerance of the queueing allowed.
	rateTolerance, sojournTolerance = 0.03, 0.05
	// shortChord is the gap between two rates that both have a sojourn, over which a straight line will do.
	shortChord = 0.1
	// rateNoise is the share of the rate that a run's interval may cost, and that is not worth a run.
	rateNoise = 0.01
	// rateWork is the work after which a sound run is sharp enough for one step. Any run ends at four times that.
	rateWork = 2e6
	// stepMargin keeps a step this share away from either end, so that the range always shrinks.
	stepMargin = 0.15
	// A rate whose sojourn is below plainlyLow or above plainlyHigh times the SLO needs no sharp figure.
	plainlyLow, plainlyHigh = 0.85, 1.2
)

// load is a utilization and the deciding sojourn there.
type load struct {
	utilization, sojourn float64
}

// ends returns the loads that a search starts between: this one, and either no load or saturation.
func (l load) ends(meetsSLO bool, floor float64) (meets, fails load) {
	meets, fails = load{0, floor}, load{1, math.Inf(1)}
	if meetsSLO {
		meets = l
	} else if l.utilization < 1 {
		fails = l
	}
	return meets, fails
}

// near reports whether the crossing between two loads is known well enough. A short chord is close to the curve.
func (l load) near(higher load) bool {
	gap := higher.utilization/l.utilization - 1
	short := !math.IsInf(higher.sojourn, 1) && gap <= shortChord && 1-l.utilization <= 2*(1-higher.utilization)
	return gap <= rateTolerance || short
}

// maxRate returns the traffic at which the plan stops meeting the SLO, or nil if it meets it at none.
//
// The sojourn is close to linear in 1/(1 − utilization), and convex, so a few
// secant steps find the crossing and the last chord errs on the safe side.
func (j judge) maxRate(ctx context.Context, a Assessment) *float64 {
	if a.floor > j.slo.Sojourn || a.Utilization == 0 {
		return nil
	}
	j.progress("finding the traffic that the plan can take")
	if a.replay.done {
		return j.maxReplayedRate(ctx, a)
	}
	here := load{a.Utilization, a.figure()}
	if a.Stability == model.StabilityUnknown {
		here.utilization = min(here.utilization, 0.9) // Saturation may lie further out than it says.
	}
	meets, fails := here.ends(a.MeetsSLO, a.floor)
	for step := range rateSteps {
		if meets.near(fails) || ctx.Err() != nil {
			break
		}
		next := load{utilization: j.between(meets, fails, a.floor, stepMargin)}
		if step == 0 {
			next.utilization = j.firstStep(a, next.utilization)
		}
		if math.IsInf(fails.sojourn, 1) && next.utilization <= (1+rateNoise)*meets.utilization {
			break // That is already past the crossing.
		}
		next.sojourn = j.at(next.utilization/here.utilization).quickFigure(ctx, a.Plan)
		if next.sojourn <= j.slo.Sojourn {
			meets = next
		} else {
			fails = next
		}
		if math.Abs(next.sojourn-j.slo.Sojourn) < sojournTolerance*(j.slo.Sojourn-a.floor) && meets.utilization > 0 {
			break
		}
	}
	if meets.utilization == 0 {
		return nil
	}
	if !math.IsInf(fails.sojourn, 1) {
		meets.utilization = j.between(meets, fails, a.floor, 0)
	}
	return new(j.workload.Arrivals.MeanRate() * max(meets.utilization, 0) / here.utilization)
}

// maxReplayedRate is maxRate for a record, whose sojourn can jump. It returns only a rate that was tried.
func (j judge) maxReplayedRate(ctx context.Context, a Assessment) *float64 {
	// The search ends within ratePrecision, or below leastFactor times the traffic.
	const ratePrecision, leastFactor = 1 + rateTolerance, 1e-3
	floor := min(floorOfAll(a.systems, j.slo.Statistic), 0.9*min(a.figure(), j.slo.Sojourn)) // The model's, which only steers.
	meets, fails := load{a.Utilization, a.figure()}.ends(a.MeetsSLO, floor)
	least := leastFactor * a.Utilization
	// An end that keeps moving takes ever longer steps, so that a jump cannot stall the secant.
	ups, downs := 0, 0
	step := func(moves int) float64 { return math.Pow(0.999*ratePrecision, math.Exp2(float64(max(moves-1, 0)))) }
	for fails.utilization > max(ratePrecision*meets.utilization, least) && ctx.Err() == nil {
		low, high := meets.utilization*step(ups), fails.utilization/step(downs)
		next := load{utilization: math.Sqrt(meets.utilization * fails.utilization)}
		if low < high {
			if next.utilization = j.between(meets, fails, floor, 0); ups+downs == 0 {
				next.utilization = j.firstStep(a, next.utilization)
			}
			next.utilization = max(min(next.utilization, high), low, least)
		}
		if next.sojourn = j.at(next.utilization/a.Utilization).quickFigure(ctx, a.Plan); next.sojourn <= j.slo.Sojourn {
			meets, ups, downs = next, ups+1, 0
		} else {
			fails, ups, downs = next, 0, downs+1
		}
	}
	if meets.utilization == 0 {
		return nil
	}
	return new(j.workload.Arrivals.MeanRate() * meets.utilization / a.Utilization)
}

// firstStep lengthens the first step from a plan that hardly queues, whose own sojourn says little of where its limit is.
func (j judge) firstStep(a Assessment, utilization float64) float64 {
	if a.figure() > plainlyLow*j.slo.Sojourn || a.Stability != model.Stable {
		return utilization
	}
	// Nearer to saturation, a run is long and the answer is within the tolerance already.
	return max(utilization, min(j.likelyLimit(a.systems), 1/(1+0.99*rateTolerance)))
}

// between returns the utilization at which the SLO is likely crossed, at least a share margin from either end.
func (j judge) between(meets, fails load, floor, margin float64) float64 {
	if math.IsInf(fails.sojourn, 1) {
		halfway := (meets.utilization + fails.utilization) / 2
		if meets.sojourn <= floor {
			return halfway
		}
		// Extend the line from the floor. The sojourn is convex, so that lands a little past the crossing.
		queueing := meets.utilization / (1 - meets.utilization) * 1.02 * (j.slo.Sojourn - floor) / (meets.sojourn - floor)
		return min(queueing/(1+queueing), halfway)
	}
	share := min(max((j.slo.Sojourn-meets.sojourn)/(fails.sojourn-meets.sojourn), margin), 1-margin)
	return 1 - 1/((1-share)/(1-meets.utilization)+share/(1-fails.utilization))
}

// quickFigure returns the deciding sojourn, from a run that stops early if it is plainly too high or too low.
func (j judge) quickFigure(ctx context.Context, p model.Plan) float64 {
	a := j.outline(ctx, p)
	if j.replays(&a) {
		if j.replayOnce(ctx, &a, true); j.replayDecidesAlone(&a) || !a.replayPasses(j.slo) {
			return a.figure()
		}
	}
	if !j.proven {
		j.simulate(ctx, &a, sim.Options{Budget: j.account.total / 2, Stop: func(r sim.Result) bool {
			e := r.Estimate
			plainlyPasses := j.halfWidth(e) <= 2*narrow && e.High < plainlyLow*j.slo.Sojourn
			// The steeper the sojourn, the less of it a rate needs to know.
			steepness := (1 - a.floor/e.Value) / max(1-a.Utilization, 0.1)
			enough := j.halfWidth(e) <= narrow || j.halfWidth(e) <= rateNoise*steepness || r.Work >= rateWork || plainlyPasses
			return e.Low > plainlyHigh*j.slo.Sojourn || sound(r) && enough || r.Work >= 4*rateWork
		}})
	}
	// A bound seldom beats a sharp estimate, and a pipeline's seldom beats any.
	if e := a.Estimate; e == nil || j.halfWidth(e) > 2*narrow && e.Low <= j.slo.Sojourn && len(p.Stages) == 0 {
		j.addBound(ctx, &a)
	}
	return a.figure()
}
