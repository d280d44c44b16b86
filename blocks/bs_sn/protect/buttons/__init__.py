"""PU's buttons. ПОДТЯГ, К20 and ОТПРАВ each grant an `Allowance` that replaces the programme."""
