"""Runs a shell line on a pseudo-terminal, types an answer at each password prompt, and prints what showed."""
import json, os, pty, sys

line, *answers = sys.argv[1:]
pid, terminal = pty.fork()
if pid == 0:
    os.execvp('sh', ['sh', '-c', line])
screen = b''
while True:
    try:
        shown = os.read(terminal, 65536)
    except OSError:
        break
    if not shown:
        break
    screen += shown
    if screen.lower().endswith(b'password: '):
        os.write(terminal, answers.pop(0).encode())
status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
print(json.dumps({'status': status, 'screen': screen.decode(errors='replace')}))
