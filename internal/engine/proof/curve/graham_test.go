package curve

import (
	"testing"

	"forkjoin.dev/forkjoin/internal/engine/lattice"
)

// Tasks of two durations have few enough outcomes to list them all.
func TestGrahamAgainstEveryOutcome(t *testing.T) {
	const m, top = 9, 20
	durations, chances := []float64{0.31, 3.7}, []float64{0.8, 0.2}
	task := lattice.Grid{}.Mix([]lattice.Variable{lattice.Constant(durations[0]), lattice.Constant(durations[1])}, chances)
	for _, k := range []int{1, 2, 3, 7} {
		exact := func(x float64) (late float64) {
			for outcome := range 1 << m {
				chance, work, end := 1.0, 0.0, 0.0
				for i := range m {
					kind := outcome >> i & 1
					chance, work, end = chance*chances[kind], work+durations[kind], max(end, work/float64(k)+durations[kind])
				}
				if end > x {
					late += chance
				}
			}
			return late
		}
		got := Graham(top, task, m, k)
		for x := 0.0; x < top; x += 0.0173 {
			// Each task is rounded up by at most one node.
			if tail := got.Tail(x); tail < exact(x)-1e-12 || tail > exact(x-(m+1)*top/512.0)+1e-12 {
				t.Fatalf("on %d servers the tail at %g is %g, and its bound %g", k, x, exact(x), tail)
			}
		}
	}
}
