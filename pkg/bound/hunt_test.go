package bound_test

import (
	"flag"
	"testing"

	"forkjoin.dev/forkjoin/internal/rig/awkward"
	"forkjoin.dev/forkjoin/pkg/bound"
	"forkjoin.dev/forkjoin/pkg/model"
	"forkjoin.dev/forkjoin/pkg/sim"
)

var (
	huntFrom  = flag.Uint64("hunt.from", 0, "the first seed of the hunt for a bound below the simulation")
	huntCases = flag.Uint64("hunt.cases", 270, "how many random workloads the hunt tries")
)

// below reports whether the bound lies under the simulation's interval, stretched to so many times its width.
func below(t *testing.T, c awkward.Case, sojourn, precision, widths float64) (truth float64, is bool) {
	t.Helper()
	r, err := sim.Run(t.Context(), c.Workload, c.Plan, sim.Options{Statistic: c.Statistic, Precision: precision, Budget: 1e5 / precision / precision / 100})
	if err != nil {
		t.Fatalf("%v has a bound, but: %v", c, err)
	}
	if r.Estimate == nil {
		return 0, false
	}
	// The simulator's tally resolves a quantile to about a part in a thousand.
	return r.Estimate.Value, sojourn < r.Estimate.Value*(1-1e-3)-widths*(r.Estimate.Value-r.Estimate.Low)
}

func TestNoBoundIsBelowTheSimulation(t *testing.T) {
	t.Run("any", func(t *testing.T) {
		hunt(t, func(seed uint64) awkward.Case { return awkward.Any(seed, 1) }, *huntCases, 0.85)
	})
	t.Run("classes", func(t *testing.T) { hunt(t, awkward.Classes, *huntCases/5, 0.95) })
	t.Run("even pipelines", func(t *testing.T) { hunt(t, awkward.EvenPipeline, *huntCases/18, 0.9) })
	t.Run("hot shards", func(t *testing.T) { hunt(t, awkward.HotShards, *huntCases/10, 0.9) })
	t.Run("kept classes", func(t *testing.T) { hunt(t, awkward.KeptClass, *huntCases/18, 0.5) })
}

// The least of all methods is below the truth if any is, also one that a threshold would skip.
func TestNoBoundIsBelowTheSimulationWithoutShortcuts(t *testing.T) {
	for seed := *huntFrom; seed < *huntFrom+*huntCases/9; seed++ {
		for _, c := range []awkward.Case{awkward.Classes(seed), awkward.Any(seed, 1)} {
			c.Statistic.Wait = seed%2 == 1
			if least, ok := bound.BestOfAllMethods(t.Context(), c.Workload, c.Plan, c.Statistic); ok {
				checkAgainstARun(t, seed, c, least, 0.03)
			}
		}
	}
}

// checkAgainstARun fails the test if the bound is below the simulation. It reports whether there was a figure to compare with.
func checkAgainstARun(t *testing.T, seed uint64, c awkward.Case, best bound.Result, precision float64) (compared bool) {
	t.Helper()
	truth, suspect := below(t, c, best.Sojourn, precision, 0)
	if suspect {
		// Many bounds are nearly exact, so a short run can land above one by chance.
		if truth, suspect = below(t, c, best.Sojourn, 0.005, 2); suspect {
			t.Errorf("seed %d: %s gives %g, below the simulated %g: %v", seed, best.Method, best.Sojourn, truth, c)
		}
	}
	if truth > 0 {
		t.Logf("seed %d: %.3f by %s: %v", seed, best.Sojourn/truth, best.Method, c)
	}
	return truth > 0
}

// hunt compares so many cases with the simulation, of which at least a share must have a bound.
func hunt(t *testing.T, draw func(seed uint64) awkward.Case, cases uint64, share float64) {
	t.Helper()
	var bounded, compared float64
	for seed := *huntFrom; seed < *huntFrom+cases; seed++ {
		c := draw(seed)
		best, ok := bound.Best(t.Context(), c.Workload, c.Plan, c.Statistic)
		if !ok {
			t.Logf("seed %d: no bound: %v", seed, c)
			continue
		}
		bounded++
		if checkAgainstARun(t, seed, c, best, 0.02) {
			compared++
		}
	}
	if bounded < share*float64(cases) || compared < 0.89*share*float64(cases) {
		t.Errorf("of %d cases, only %g had a bound and %g were compared", cases, bounded, compared)
	}
}

func TestNoBoundIsBelowTheSlowestTaskAtTheExtremes(t *testing.T) {
	bounded := uint64(0)
	for seed := *huntFrom; seed < *huntFrom+*huntCases; seed++ {
		c := awkward.Extreme(seed)
		best, ok := bound.Best(t.Context(), c.Workload, c.Plan, c.Statistic)
		if !ok || c.Plan.Layout == model.Redundancy { // Copies can beat the task's own duration.
			continue
		}
		bounded++
		systems, _ := model.Systems(c.Workload, c.Plan)
		if least := c.Statistic.Of(systems[0].Tasks.Slowest()); !(best.Sojourn >= least*(1-1e-6)) {
			t.Errorf("seed %d: %s gives %g, below the slowest task's %g: %v", seed, best.Method, best.Sojourn, least, c)
		}
	}
	if bounded < *huntCases/3 {
		t.Errorf("of %d cases, only %d had a bound", *huntCases, bounded)
	}
}
