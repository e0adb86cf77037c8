local function count_placements(n)
  local columns, rising, falling = {}, {}, {}
  for i = 1, 2 * n do columns[i] = false; rising[i] = false; falling[i] = false end
  local function place(row)
    if row == n then return 1 end
    local found = 0
    for column = 1, n do
      if not (columns[column] or rising[row + column] or falling[row - column + n + 1]) then
        columns[column] = true; rising[row + column] = true; falling[row - column + n + 1] = true
        found = found + place(row + 1)
        columns[column] = false; rising[row + column] = false; falling[row - column + n + 1] = false
      end
    end
    return found
  end
  return place(0)
end
print(count_placements(tonumber(arg[1])))
