package formats

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"unicode/utf8"
)

const (
	// lineBufferSize makes reads few and keeps the text in the L2 cache.
	lineBufferSize = 64 << 10

	// maxLineSize bounds the memory that a text without line ends can claim.
	// Other programs stop at some hundreds of bytes.
	maxLineSize = 16 << 20

	// maxExcerpt is how many characters of a user's text an error repeats.
	maxExcerpt = 64
)

// A lineReader splits a stream into lines that end in LF, CRLF or CR.
type lineReader struct {
	r io.Reader

	// wrap lets a line be of any length: past maxLineSize, it is returned in
	// pieces that end at blanks.
	wrap bool

	number  int   // of the last line returned, from 1
	partial bool  // the last line returned goes on in the next piece
	err     error // why there are no more lines, unless the input just ended

	buf     []byte
	unread  []byte // the end of what buf holds
	afterCR bool   // the last byte read was a CR
	eof     bool
}

// next returns the next line, which is valid until the next call.
func (l *lineReader) next() (line []byte, ok bool) {
	if !l.partial {
		l.number++
	}
	l.partial = false
	for searched := 0; ; {
		if i := bytes.IndexByte(l.unread[searched:], '\n'); i >= 0 {
			return l.take(searched+i, 1), true
		}
		searched = len(l.unread)
		switch {
		case l.err != nil:
			return nil, false
		case l.eof && searched == 0:
			l.number--
			return nil, false
		case l.eof:
			return l.take(searched, 0), true
		case searched >= maxLineSize:
			return l.piece()
		}
		l.fill()
	}
}

func (l *lineReader) take(n, skip int) []byte {
	line := l.unread[:n]
	l.unread = l.unread[n+skip:]
	return line
}

// piece returns the start of a line that does not fit in the buffer.
func (l *lineReader) piece() (line []byte, ok bool) {
	if i := bytes.LastIndexAny(l.unread, " \t"); l.wrap && i >= 0 {
		l.partial = true
		return l.take(i, 1), true
	}
	l.err = lineErrorf(l.number, "the line is longer than the limit of %d MiB", maxLineSize>>20)
	return nil, false
}

// fill reads more input, after moving the unread text to the front.
func (l *lineReader) fill() {
	if len(l.unread) == len(l.buf) {
		l.buf = make([]byte, max(lineBufferSize, 2*len(l.buf)))
	}
	kept := len(l.unread)
	if cap(l.unread) != cap(l.buf) {
		copy(l.buf, l.unread)
	}
	n, err := l.r.Read(l.buf[kept:])
	if l.eof = errors.Is(err, io.EOF); !l.eof {
		l.err = err
	}
	fresh := l.unifyLineEnds(l.buf[kept : kept+n])
	if i := bytes.IndexByte(fresh, 0); i >= 0 {
		fresh = fresh[:i]
		line := l.number + bytes.Count(fresh, []byte{'\n'})
		l.err = lineErrorf(line, "there is a zero byte, so the file is damaged or is not text")
	}
	l.unread = l.buf[:kept+len(fresh)]
}

// unifyLineEnds rewrites fresh input in place, so that only LF ends a line.
func (l *lineReader) unifyLineEnds(b []byte) []byte {
	if len(b) == 0 {
		return b
	}
	secondHalf := l.afterCR && b[0] == '\n'
	l.afterCR = b[len(b)-1] == '\r'
	if secondHalf {
		b = b[:copy(b, b[1:])]
	}
	for rest := b; ; {
		i := bytes.IndexByte(rest, '\r')
		if i < 0 {
			return b
		}
		rest[i] = '\n'
		if i+1 < len(rest) && rest[i+1] == '\n' {
			rest[i] = ' '
		}
		rest = rest[i+1:]
	}
}

func lineErrorf(line int, format string, args ...any) error {
	return fmt.Errorf("line %d: %s", line, fmt.Sprintf(format, args...))
}

// excerpt quotes the start of a user's text for an error message.
func excerpt[T string | []byte](text T) string {
	s := string(text)
	if utf8.RuneCountInString(s) > maxExcerpt {
		return fmt.Sprintf("%.*q...", maxExcerpt, s)
	}
	return strconv.Quote(s)
}

// skipBlanks removes the spaces and control characters at the start of b.
func skipBlanks(b []byte) []byte {
	for len(b) > 0 && b[0] <= ' ' {
		b = b[1:]
	}
	return b
}

// trimBlanks removes them at both ends.
func trimBlanks(b []byte) []byte {
	b = skipBlanks(b)
	for len(b) > 0 && b[len(b)-1] <= ' ' {
		b = b[:len(b)-1]
	}
	return b
}

// isWord reports whether b is the given ASCII word, in any letter case.
func isWord(b []byte, word string) bool {
	return len(b) == len(word) && bytes.EqualFold(b, []byte(word))
}
