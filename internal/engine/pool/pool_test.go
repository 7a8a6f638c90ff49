package pool

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAgreesWithALinearSearch(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, workers := range []int{1, 2, 3, 4, 5, 16, 17, 100, 257} {
		p, free, now := New(workers), make([]float64, workers), 0.0
		for job := range 2000 {
			now += random.ExpFloat64() * 4 / float64(workers)
			if job%100 == 99 {
				p.Shift(now)
				for i := range free {
					free[i] = max(free[i]-now, 0)
				}
				now = 0
			}
			tasks, want := make([]float64, 1+random.IntN(6)), 0.0
			for i := range tasks {
				tasks[i] = random.ExpFloat64()
				first := slices.Index(free, slices.Min(free))
				free[first] = max(free[first], now) + tasks[i]
				want = max(want, free[first])
			}
			if got := p.Run(now, tasks); math.Abs(got-want) > 1e-8 || math.Abs(p.Free()-slices.Min(free)) > 1e-8 {
				t.Fatalf("%d workers, job %d: ends at %g, want %g", workers, job, got, want)
			}
		}
	}
}

func TestABoardAgreesWithALinearSearch(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, workers := range []int{1, 2, 3, 16, 17, 100} {
		b, free := NewBoard(workers), slices.Repeat([]float64{math.Inf(1)}, workers)
		for range 2000 {
			worker := random.IntN(workers)
			free[worker] = float64(random.IntN(50))
			if b.Set(worker, free[worker]); b.Free() != slices.Min(free) || b.First() != slices.Index(free, b.Free()) {
				t.Fatalf("worker %d is first, at %g, among %v", b.First(), b.Free(), free)
			}
		}
	}
}
