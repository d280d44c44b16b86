"""A route from a depot's spreadsheet. Each line uses only those below it.

route       the sheets' rows as one document              template   a route as a workbook
places      distances and railway coordinates as positions on the route
rows        which rows hold data, and what each cell says
header      what the columns are                          workbook   .xlsx, .xls and .ods as sheets
words       how people word a column                      markup     error values, percentages
sheet       cells as text, and how a message names one
"""
