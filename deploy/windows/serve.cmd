@echo off
rem Runs the server. Task Scheduler starts this file when Windows starts.
set PYTHONUTF8=1
set IME_LEDGER_DB=C:\ime-ledger\data\ledger.db
C:\ime-ledger\venv\Scripts\ime-ledger.exe serve --host 127.0.0.1 --port 8000 --checkpoints C:\ime-ledger\checkpoints >> C:\ime-ledger\serve.log 2>&1
exit /b %ERRORLEVEL%
