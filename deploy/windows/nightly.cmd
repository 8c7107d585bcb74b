@echo off
rem Verifies, signs and backs up the ledger. Task Scheduler starts this file every night.
set PYTHONUTF8=1
set IME_LEDGER_DB=C:\ime-ledger\data\ledger.db
C:\ime-ledger\venv\Scripts\python.exe C:\ime-ledger\nightly.py --key C:\ime-ledger\key\signing.key --checkpoints C:\ime-ledger\checkpoints --backups C:\ime-ledger\backups --keep 30 >> C:\ime-ledger\nightly.log 2>&1
exit /b %ERRORLEVEL%
