-- A session in Neovim on a.gp2 (see editor.rs): make a typo, make a bug, then insert the inferred invariant.

local function await(what, done)
  assert(vim.wait(60000, done, 10), "timed out waiting for " .. what)
end

local function await_diagnostic(words)
  await(words, function()
    local first = vim.diagnostic.get(0)[1]
    return first ~= nil and first.message:find(words, 1, true) ~= nil
  end)
end

local function session()
  await("the server", function() return next(vim.lsp.buf_get_clients(0)) ~= nil end)
  vim.cmd("3s/paint/piant/")
  await_diagnostic("did you mean `paint`?")

  vim.cmd("3s/piant/paint/")
  vim.cmd("4s/red/blue/")
  vim.cmd("write")
  await_diagnostic("[ (0, empty # blue) | ]")

  vim.cmd("4s/blue/red/")
  vim.cmd("write")
  vim.api.nvim_win_set_cursor(0, { 3, 15 })
  await("the hover", function()
    local _, answer = next(vim.lsp.buf_request_sync(0, "textDocument/hover", vim.lsp.util.make_position_params()) or {})
    return answer ~= nil and type(answer.result) == "table" and answer.result.contents.value:find("invariant") ~= nil
  end)
  assert(#vim.diagnostic.get(0) == 0, "the counterexample is still shown")

  vim.ui.select = function(actions, _, choose) choose(actions[1], 1) end
  vim.lsp.buf.code_action()
  await("the insertion", function() return vim.fn.search("//@ invariant", "nw") > 0 end)
  vim.cmd("write")

  vim.fn.search("paint!", "w")
  vim.lsp.buf.definition()
  await("the jump", function() return vim.startswith(vim.api.nvim_get_current_line(), "paint(a") end)
end

local ok, failure = pcall(session)
if ok then
  vim.cmd("quitall!")
else
  io.stderr:write(failure .. "\n")
  vim.cmd("cquit")
end
