package advisor

import (
	"context"
	"math"
)

// These steer the search for a family's smallest plan. Poor values cost probes, and never pass a plan that fails. make bench measures them.
const (
	// aim is where a probe should land, as a share of the tolerance below the SLO. There one run both passes and ends the search.
	aim = 0.6
	// One step multiplies the spare workers by at most longestStep, or divides them by that.
	longestStep = 4
	// smallGain is the most by which one size may be taken to change the sojourn without a run of its own.
	smallGain = 1.02
	// A plan is expected to fail if it would need farShort times its spare workers.
	farShort = 1.15
	// boundNoise is how far a grid's rounding can raise a bound with more workers, by docs/bounds.md.
	boundNoise = 1.06
)

// smallest returns the smallest plan of a family that meets the SLO. topFirst tries the largest first, for when none is likely to.
func (s sizer) smallest(ctx context.Context, f family, topFirst bool) (Assessment, bool) {
	first, top := s.firstStable(f), len(f.sizes)-1
	if first > top {
		return Assessment{}, false
	}
	saturation, wanted := s.start(f, first)
	// Plans past the limit are probed too, so that the limit does not move the path.
	b := bracket{judge: s.judge, first: first, saturation: saturation, fails: probed{index: first - 1}, meets: probed{index: len(f.all)}}
	for ; b.fails.index < top && !b.closed() && ctx.Err() == nil; wanted = b.next() {
		index := b.inside(wanted)
		if topFirst && b.streak == 0 {
			index = top
		}
		b.unlikely = wanted > b.spare(index)+math.Log(farShort)
		b.note(probed{index, b.probe(ctx, f.at(index))})
	}
	if a, ok := s.provenBelow(ctx, f, &b, topFirst); ok {
		return a, true
	}
	return b.meets.Assessment, b.meets.index <= top
}

// provenBelow returns a proven plan that is smaller than the bracket's answer, since Estimated must never need more workers than Proven.
func (s sizer) provenBelow(ctx context.Context, f family, b *bracket, topFirst bool) (Assessment, bool) {
	below := min(b.meets.index, len(f.sizes)) - 1
	if below < b.first || !b.mayHaveProof(ctx, below) {
		return Assessment{}, false
	}
	s.proven = true
	// If the next smaller plan has no proof, none below it has. But with the SLO just above the
	// floor, a bound's rounding decides, and only the path that Proven takes finds what Proven finds.
	if b.clearOfFloor(b.last) {
		return s.smallest(ctx, f.upTo(f.sizes[below]), true)
	}
	a, ok := s.smallest(ctx, f, topFirst)
	return a, ok && (!b.meets.MeetsSLO || a.Plan.Parallelism < b.meets.Plan.Parallelism)
}

// probed is the verdict on the plan at an index of a family. It has no figures if that was not probed.
type probed struct {
	index int
	Assessment
}

// bracket closes in on the SLO by secant steps. What queueing adds to the floor is close to a power of the spare workers.
type bracket struct {
	judge
	// first is the index of the first stable plan, and saturation that at which no worker would be spare.
	first        int
	saturation   float64
	fails, meets probed
	// earlier is the probe that the last one replaced, and streak how many in a row had the last one's verdict.
	last, earlier probed
	streak        int
}

func (b *bracket) note(p probed) {
	if b.streak++; p.MeetsSLO != b.last.MeetsSLO {
		b.streak = 1
	}
	if b.last = p; p.MeetsSLO {
		b.earlier, b.meets = b.meets, p
	} else {
		b.earlier, b.fails = b.fails, p
	}
}

// spare returns the logarithm of the sizes between saturation and an index.
func (b *bracket) spare(index int) float64 {
	return math.Log(max(float64(index)-b.saturation, 0.5*leastSpare))
}

// inside returns the first index with that much spare, or the nearest one that is still open.
func (b *bracket) inside(spare float64) int {
	index := math.Ceil(b.saturation + math.Exp(spare))
	return int(min(max(index, float64(b.fails.index+1)), float64(b.meets.index-1)))
}

// next returns the spare at which the sojourn is likely to reach the aim.
func (b *bracket) next() float64 {
	low, high := b.excess(b.fails), b.excess(b.meets)
	from, to, longest := b.spare(b.fails.index), b.spare(b.meets.index), math.Log(longestStep)
	bothProbed := b.fails.systems != nil && b.meets.systems != nil
	switch {
	case bothProbed && (b.streak > 2 || math.IsNaN(low+high) && b.streak > 1):
		return (from + to) / 2 // The secant is not closing in.
	case !math.IsNaN(low + high):
		return from + (to-from)*low/(low-high)
	}
	known := b.last
	if !math.IsNaN(high) {
		known = b.meets
	} else if !math.IsNaN(low) {
		known = b.fails
	}
	excess, at := b.excess(known), b.spare(known.index)
	if math.IsNaN(excess) {
		return at + longest
	}
	// Near saturation the power is −1. Two probes on one side say better, unless noise has swamped their difference.
	slope := (b.excess(b.earlier) - excess) / (at - b.spare(b.earlier.index))
	if math.IsNaN(slope) {
		slope = 1
	}
	step := excess / min(max(slope, 0.25), 3) * math.Exp2(float64(max(b.streak-2, 0)))
	// So near the floor a bound passes by its rounding, and long steps would leap over the first sizes that do.
	const nearFloor, shortStep = 1.01, 1.15
	if b.proven && !known.MeetsSLO && nearFloor*known.floor > b.slo.Sojourn {
		longest = math.Log(shortStep)
	}
	return at + min(max(step, -longest), longest)
}

// excess returns the logarithm of what queueing adds to a plan's sojourn, over what it may add at the aim. It is NaN if unknown.
func (b *bracket) excess(p probed) float64 {
	value, slo, tolerance := p.figure(), b.slo.Sojourn, b.toleranceFor(&p.Assessment)
	switch {
	case p.Sojourn == nil:
		return math.NaN()
	case b.proven || p.DecidedBy == ByReplay:
		tolerance = 0
	case p.Estimate != nil:
		value = p.likely()
	default:
		value /= usualSlack(p.Plan)
	}
	// The next probe must differ by more than a run can tell apart.
	const least = 1e-3
	if p.MeetsSLO {
		value = min(value, slo*(1-max(tolerance, least)))
	} else {
		value = max(value, slo*(1+least-(2*aim-1)*tolerance))
	}
	// A replay's floor is not the model's.
	target := slo * (1 - aim*tolerance)
	floor := min(p.floor, 0.9*target)
	return math.Log(max((value-floor)/(target-floor), 0.05))
}

// closed reports whether no open plan is left, or none that could be more than the tolerance inside the SLO.
func (b *bracket) closed() bool {
	open := b.meets.index - b.fails.index - 1
	if open == 0 || b.proven || b.meets.Estimate == nil || b.meets.run.short || b.meets.replay.done {
		return open == 0
	}
	least := cautiousLow(b.meets.Estimate, min(lowerCaution(b.meets.run.work), 1))
	if e := b.fails.Estimate; e != nil && least > 0 {
		from, to := b.spare(b.fails.index), b.spare(b.meets.index)
		gain := math.Pow(cautiousLow(e, 1)/least, (to-b.spare(b.meets.index-1))/(to-from))
		least *= min(max(gain, 1), smallGain)
	}
	return least > b.slo.Sojourn*(1-b.toleranceFor(&b.meets.Assessment))
}

// clearOfFloor reports whether the SLO is further above a plan's floor than a bound's rounding reaches.
func (b *bracket) clearOfFloor(p probed) bool { return boundNoise*p.floor < b.slo.Sojourn }

// mayHaveProof reports whether the plan at an index was given up or passed over, and nothing shows that its bound fails.
func (b *bracket) mayHaveProof(ctx context.Context, index int) bool {
	// A pipeline's bound is slow, and is not seen nearer to the truth than this.
	const pipelineSlack = 1.2
	nearest := b.meets
	if index <= b.fails.index {
		nearest = b.fails
	}
	least := nearest.least()
	if len(nearest.Plan.Stages) > 0 {
		least *= pipelineSlack
	}
	tried := nearest.index == index && nearest.Bound != nil && b.clearOfFloor(nearest)
	if b.proven || tried || nearest.replay.done || nearest.Estimate == nil || least > b.slo.Sojourn {
		return false
	}
	if !b.meets.MeetsSLO {
		return true
	}
	// The answer needs its bound anyway, and a smaller plan's is no lower.
	b.addBound(ctx, &b.meets.Assessment)
	return b.meets.Bound == nil || b.meets.Bound.Sojourn <= boundNoise*b.slo.Sojourn
}
