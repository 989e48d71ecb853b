package team

import "time"

const (
	// maxCredit lets a team that has done well shrug off a few lost time slices,
	// and still notice soon when the machine turns busy.
	maxCredit = 20 * time.Millisecond

	// Helpers that lost time rest restFactor times as long, which bounds the
	// loss at a twentieth, but no longer than it may take a machine to calm down.
	restFactor = 20
	maxRest    = 200 * time.Millisecond
)

// A ledger keeps account of whether the helpers pay. On a busy machine they
// may not: the caller must wait for one that loses its core in mid-chunk.
type ledger struct {
	balance   time.Duration // the time that they saved, less the time spent waiting for them
	restUntil time.Time
}

// book enters a round in which the caller did own of all chunks in the time
// worked, and then waited for the rest.
func (l *ledger) book(own, chunks int, worked, waited time.Duration) {
	l.balance += worked/time.Duration(max(own, 1))*time.Duration(chunks-own) - waited
}

// settle sends the helpers to rest if they have lost time.
func (l *ledger) settle(now time.Time) {
	if l.balance < 0 {
		l.restUntil = now.Add(min(-restFactor*l.balance, maxRest))
	}
	l.balance = max(0, min(l.balance, maxCredit))
}

func (l *ledger) resting(now time.Time) bool { return now.Before(l.restUntil) }
