local X, NUMBER, ADD, TIMES, NEGATE, IF_EVEN = 1, 2, 3, 4, 5, 6
local function grow(depth, seed)
  local next = seed * 75 % 65537
  if depth == 0 then return seed % 3 == 0 and {NUMBER, seed % 10} or {X} end
  if seed % 7 < 3 then return {ADD, grow(depth - 1, next), grow(depth - 1, next + 1)} end
  if seed % 7 < 5 then return {TIMES, grow(depth - 1, next), grow(depth - 1, next + 1)} end
  if seed % 7 == 5 then return {NEGATE, grow(depth - 1, next)} end
  return {IF_EVEN, grow(depth - 1, next), grow(depth - 1, next + 1), grow(depth - 1, next + 2)}
end
local function value(term, x)
  local tag = term[1]
  if tag == X then return x end
  if tag == NUMBER then return term[2] end
  if tag == ADD then return value(term[2], x) + value(term[3], x) end
  if tag == TIMES then return value(term[2], x) * value(term[3], x) % 10007 end
  if tag == NEGATE then return 10007 - value(term[2], x) % 10007 end
  if value(term[2], x) % 2 == 0 then return value(term[3], x) end
  return value(term[4], x)
end
local term, total = grow(9, 1), 0
for x = 1, tonumber(arg[1]) do total = total + value(term, x % 1000) end
print(string.format("%d", total))
