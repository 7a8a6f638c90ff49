package controllers

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"

	"forkjoin.dev/forkjoin/api/v1alpha1"
	"forkjoin.dev/forkjoin/internal/opaque"
	counted "forkjoin.dev/forkjoin/internal/record"
	"forkjoin.dev/forkjoin/pkg/observe"
)

// These tests run on synctest's clock, so their times are exact on any machine.

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func TestSemaphoreAdmitsByPriorityAndThenInOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := &semaphore{free: 1, patience: 2 * time.Second}
		var order []int
		var all sync.WaitGroup
		for i, priority := range []int{0, 0, 5, 0, 9, 5} {
			all.Go(func() {
				if err := g.acquire(t.Context(), priority); err != nil {
					t.Errorf("a semaphore that moves turned %d away: %v", i, err)
					return
				}
				order = append(order, i)
				time.Sleep(time.Second)
				g.release()
			})
			synctest.Wait()
		}
		if all.Wait(); !slices.Equal(order, []int{0, 4, 2, 5, 1, 3}) {
			t.Errorf("got %v", order)
		}
	})
}

func TestAStalledSemaphoreTurnsAway(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, start := &semaphore{free: 1, patience: 2 * time.Second}, time.Now()
		g.tryAcquire()
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if err := g.acquire(ctx, 0); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("got %v", err)
		}
		for range 3 {
			if err := g.acquire(t.Context(), 0); !errors.Is(err, errBusy) || time.Since(start) != 2*time.Second {
				t.Errorf("got %v after %v", err, time.Since(start))
			}
		}
		if g.release(); g.acquire(t.Context(), 0) != nil || g.tryAcquire() {
			t.Error("the semaphore does not have exactly one turn")
		}
	})
}

func TestCostlyWorkloadsHoldUpOnlyEachOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		l := newScheduler(2, 3*time.Second, func() time.Duration { return 2 * time.Since(start) })
		// advise retries as the queue would, and returns when the work was done.
		advise := func(priority int, takes time.Duration) (_ time.Duration, costly bool) {
			for errors.Is(l.at(priority, &costly)(t.Context(), func(ctx context.Context) error { return sleep(ctx, takes) }), errBusy) {
				time.Sleep(busyRetry)
			}
			return time.Since(start), costly
		}
		var all sync.WaitGroup
		for range 6 {
			all.Go(func() {
				if done, costly := advise(routine, time.Minute); done > 7*time.Minute || !costly {
					t.Errorf("a costly one ended after %v, costly %v", done, costly)
				}
			})
		}
		synctest.Wait()
		if done, costly := advise(1, time.Second); done != 4*time.Second || costly {
			t.Errorf("a new one ended after %v, costly %v; want one turn and its own second", done, costly)
		}
		if done, _ := advise(routine, time.Second); done > 11*time.Second {
			t.Errorf("a routine one ended after %v", done)
		}
		if all.Wait(); l.quick.free != 2 || l.slow.free != 1 {
			t.Errorf("turns leaked: %d quick and %d slow are free", l.quick.free, l.slow.free)
		}
	})
}

func TestThrottlingMakesNoWorkCostly(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		l := newScheduler(1, 3*time.Second, func() time.Duration { return time.Since(start) / 10 })
		for takes, want := range map[time.Duration]bool{29 * time.Second: false, 31 * time.Second: true} {
			var costly bool
			if err := l.at(routine, &costly)(t.Context(), func(ctx context.Context) error { return sleep(ctx, takes) }); err != nil || costly != want {
				t.Errorf("%v on a tenth of a core: costly %v, %v", takes, costly, err)
			}
		}
	})
}

func TestAFleetOnAHungSourceLearnsOfItInOneTimeOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const timeout = 30 * time.Second
		var mu sync.Mutex
		queries, start := 0, time.Now()
		s := newSources(observerFunc(func(_ context.Context, r observe.Request) (*observe.Observation, error) {
			if r.Source != "hung" {
				return &observe.Observation{}, nil
			}
			mu.Lock()
			queries++
			mu.Unlock()
			time.Sleep(timeout)
			return nil, &observe.Error{Reason: observe.QueryFailed}
		}))
		var all sync.WaitGroup
		for i := range 1000 {
			all.Go(func() {
				// Retries at one instant would turn each other away, as Go's scheduler happens to run them.
				err, pause := errBusy, busyRetry+time.Duration(i)*time.Microsecond
				for ; errors.Is(err, errBusy); time.Sleep(pause) {
					_, err = s.at(routine).Observe(t.Context(), observe.Request{Source: "hung"})
				}
				if _, ok := errors.AsType[*observe.Error](err); !ok {
					t.Errorf("got %v", err)
				}
			})
		}
		synctest.Wait()
		if _, err := s.at(routine).Observe(t.Context(), observe.Request{Source: "well"}); err != nil || time.Since(start) != 0 {
			t.Errorf("another source: %v after %v", err, time.Since(start))
		}
		if all.Wait(); time.Since(start) > 2*timeout+3*busyRetry || queries > 2*observationsPerSource || len(s.inUse) != 1 {
			t.Errorf("took %v and %d queries, and keeps %d sources", time.Since(start), queries, len(s.inUse))
		}
	})
}

func TestASlowSourceLeavesReconcilersForOthers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSources(observerFunc(func(ctx context.Context, _ observe.Request) (*observe.Observation, error) {
			return &observe.Observation{}, sleep(ctx, time.Second)
		}))
		var all sync.WaitGroup
		for range reconcilers {
			all.Go(func() { _, _ = s.at(routine).Observe(t.Context(), observe.Request{}) })
			synctest.Wait()
		}
		if held := s.inUse[v1alpha1.DefaultSource].users; held < observationsPerSource || held > reconcilers/2 {
			t.Errorf("the source holds %d reconcilers of %d", held, reconcilers)
		}
		if _, err := s.at(routine+1).Observe(t.Context(), observe.Request{}); err != nil {
			t.Errorf("a new workload was turned away: %v", err)
		}
		all.Wait()
	})
}

func TestCachedObservationsStayInsideTheirLimit(t *testing.T) {
	const fleet, megabyte = 200, 1 << 20
	large := observerFunc(func(context.Context, observe.Request) (*observe.Observation, error) {
		return &observe.Observation{Counts: opaque.To(&counted.Counts{Jobs: make([]float64, megabyte/8)})}, nil
	})
	ws := newWorkloads()
	wait := func(i int) (cached bool) {
		w := &v1alpha1.ForkJoinWorkload{ObjectMeta: metav1.ObjectMeta{Name: fmt.Sprint(i)}}
		s := ws.recall(w)
		if _, err := s.cached.before(large, time.Minute).Observe(t.Context(), observe.Request{}); err != nil {
			t.Fatal(err)
		}
		ws.remember(w, s)
		return ws.recall(w).cached.observation != nil
	}
	for range 2 {
		cached := 0
		for i := range fleet {
			if wait(i) {
				cached++
			}
		}
		if room := maxCachedBytes / megabyte; cached > room || cached < room-1 {
			t.Fatalf("%d observations of a megabyte are cached, in room for %d", cached, room)
		}
	}
	if ws.forget(types.NamespacedName{Name: "0"}); !wait(fleet) {
		t.Error("a deleted workload left no room")
	}
}

func TestVisitsAreSpreadOverTheInterval(t *testing.T) {
	const fleet, slices = 3000, 30
	now := time.Unix(1_800_000_000, 0)
	var due [slices]int
	for i := range fleet {
		w := &v1alpha1.ForkJoinWorkload{ObjectMeta: metav1.ObjectMeta{UID: types.UID(fmt.Sprint("uid-", i))}}
		wait := untilSlot(w, defaultInterval, now)
		due[wait%defaultInterval/(defaultInterval/slices)]++
		if next := untilSlot(w, defaultInterval, now.Add(wait+2*time.Second)); next != defaultInterval-2*time.Second {
			t.Fatalf("a visit that took 2s is followed by the next after %v", next)
		}
	}
	for _, n := range due {
		if n > 3*fleet/slices/2 {
			t.Fatalf("a herd: %v", due)
		}
	}
}

func TestTheNewestChangeGoesFirst(t *testing.T) {
	now := time.Unix(1_800_000_000, 0)
	rank := func(age time.Duration, generation, observed int64) int {
		return priorityOf(&v1alpha1.ForkJoinWorkload{
			ObjectMeta: metav1.ObjectMeta{CreationTimestamp: metav1.NewTime(now.Add(-age)), Generation: generation},
			Status:     v1alpha1.ForkJoinWorkloadStatus{ObservedGeneration: observed},
		}, now)
	}
	refreshed, imported, created, edited := rank(0, 1, 1), rank(time.Minute, 1, 0), rank(time.Second, 1, 0), rank(time.Hour, 2, 1)
	if refreshed >= imported || imported >= created || created >= edited {
		t.Errorf("got %d, %d, %d, %d", refreshed, imported, created, edited)
	}
}
