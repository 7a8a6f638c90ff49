//go:build unix

package main

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"forkjoin.dev/forkjoin/test/reference"
)

var commands = flag.String("commands", "", "two builds of forkjoin, as OLD,NEW, for the section against")

// against sets the CPU time of two builds of the command side by side. They take turns, so that a busy machine slows both.
func against(ctx context.Context) error {
	const rounds = 3
	builds := strings.Split(*commands, ",")
	if len(builds) != 2 {
		fmt.Println("Skipped: -commands does not name two builds.")
		return nil
	}
	groups, err := manifests()
	if err != nil {
		return err
	}
	var all [2]time.Duration
	row := func(name string, t [2]time.Duration) {
		fmt.Printf("| %s | %.2f s | %.2f s | %.2f |\n", name, t[0].Seconds()/rounds, t[1].Seconds()/rounds, t[1].Seconds()/t[0].Seconds())
	}
	fmt.Println("| forkjoin advise | old | new | share |\n|---|---|---|---|")
	for _, g := range groups {
		var own [2]time.Duration
		for turn := range 2 * rounds * len(g.manifests) {
			cmd := exec.CommandContext(ctx, builds[turn%2], "advise", "-f", "-", "-o", "json") //nolint:gosec // The user names the builds.
			cmd.Stdin = bytes.NewReader(g.manifests[turn/2%len(g.manifests)])
			if err := cmd.Run(); err != nil {
				return fmt.Errorf("%s on %s: %w", cmd.Path, g.name, err)
			}
			own[turn%2] += cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
		}
		row(g.name, own)
		all[0], all[1] = all[0]+own[0], all[1]+own[1]
	}
	row("all", all)
	return nil
}

type group struct {
	name      string
	manifests [][]byte
}

func manifests() ([]group, error) {
	groups := []group{{name: "reference sizings"}}
	for _, c := range reference.Sizing() {
		groups[0].manifests = append(groups[0].manifests,
			fmt.Appendf(nil, `{"apiVersion": "forkjoin.dev/v1alpha1", "kind": "ForkJoinWorkload", "metadata": {"name": "w"}, "spec": %s}`, c.Spec))
	}
	for _, name := range []string{"pipeline", "heavy-tail", "classes", "branches", "redundancy"} {
		text, err := os.ReadFile(filepath.Join("config", "samples", "models", name+".yaml")) //nolint:gosec // The names are fixed.
		if err != nil {
			return nil, err
		}
		groups = append(groups, group{name, [][]byte{text}})
	}
	return groups, nil
}
