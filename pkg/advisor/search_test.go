package advisor_test

import (
	"math"
	"strings"
	"testing"

	"forkjoin.dev/forkjoin/pkg/advisor"
	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/model"
)

// Random dispatch makes M/M/1 queues, whose p99 is ln 100/(1 − load/k).
func TestTheSearchTakesFewProbes(t *testing.T) {
	for _, c := range []struct{ load, slo float64 }{{3, 20}, {40, 7}, {300, 12}, {2000, 6}} {
		for _, assurance := range []advisor.Assurance{advisor.Estimated, advisor.Proven} {
			r, probes := thinned(c.load, c.slo), 0
			r.Search.MaxParallelism, r.Search.Assurance = 20_000, assurance
			r.Progress = func(doing string) {
				if strings.HasPrefix(doing, "trying") {
					probes++
				}
			}
			k := float64(advise(t, r).Recommendation.Plan.Parallelism)
			truth := func(k float64) float64 { return math.Log(100) / (1 - c.load/k) / c.slo }
			if probes > 12 || truth(k) > 1.01 || truth(k-1) < 0.95 {
				t.Errorf("%+v, %s: %d probes for %g workers, at %.3f of the SLO", c, assurance, probes, k, truth(k))
			}
		}
	}
}

// On so flat a curve, many sizes lie within the tolerance, and another path would end on another one.
func TestTheLimitDoesNotMoveTheAnswer(t *testing.T) {
	r := request(60, model.Alike(4, unitExp), 9, model.ForkJoin)
	want := advise(t, r).Recommendation.Plan.Parallelism
	for _, limit := range []int{want, want + 1, want + 9, 2 * want, model.MaxWorkers} {
		r.Search.MaxParallelism = limit
		if got := advise(t, r).Recommendation; !got.MeetsSLO || got.Plan.Parallelism != want {
			t.Errorf("up to %d workers: want %d, got: %s", limit, want, got.Message)
		}
	}
}

// No size is then far inside the SLO, and a bound passes or fails by its rounding.
func TestAnSLOJustAboveTheSlowestTask(t *testing.T) {
	tasks := model.Alike(8, dist.NewLogNormal(1, 0.5))
	for _, room := range []float64{1.004, 1.007, 1.02, 1.04} {
		r := request(0.635, tasks, room*p99.Of(tasks.Slowest()), model.SingleQueue)
		estimated := advise(t, r).Recommendation
		r.Search.Assurance = advisor.Proven
		proven := advise(t, r).Recommendation
		k := estimated.Plan.Parallelism
		// Five workers are busy on average, so on 40 hardly a task waits.
		if proven.MeetsSLO && (!estimated.MeetsSLO || k > proven.Plan.Parallelism) || room > 1.01 && (!estimated.MeetsSLO || k > 40) {
			t.Errorf("%g times the floor: %s\n%s", room, estimated.Message, proven.Message)
		}
	}
}
