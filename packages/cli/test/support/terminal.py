"""Runs a shell line on a pseudo-terminal, types an answer at each prompt, and prints what showed."""
import fcntl, json, os, pty, re, struct, sys, termios

PROMPT = re.compile(rb'(password:|\[y/N\]|\[N\]one:|ready>) (\x1b\[[?\d]*[hK])*$', re.I)

columns, line, *answers = sys.argv[1:]
pid, terminal = pty.fork()
if pid == 0:
    fcntl.ioctl(0, termios.TIOCSWINSZ, struct.pack('4H', 24, int(columns), 0, 0))
    os.execvp('sh', ['sh', '-c', line])
screen = b''
answered = 0
while True:
    try:
        shown = os.read(terminal, 65536)
    except OSError:
        break
    if not shown:
        break
    screen += shown
    if PROMPT.search(screen, answered):
        answered = len(screen)
        # A prompt that was not expected gets Ctrl-D.
        os.write(terminal, answers.pop(0).encode() if answers else b'\x04')
status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
print(json.dumps({'status': status, 'screen': screen.decode(errors='replace')}))
